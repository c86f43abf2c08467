from ..base.arrays import Floats
from ..domain import Cones
from ..linalg import Sparse

def natural_sizes(
    A: Sparse, cones: Cones, values: Floats, extras: Floats, constants: Floats, costs: Floats
) -> Floats: ...
