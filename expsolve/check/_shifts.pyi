from ..base.arrays import Floats
from ..domain import Cones

def cone_errors(cones: Cones, box: tuple[Floats, Floats, Floats], dual: bool) -> Floats: ...
