import scipy.sparse as sp

from ..base.arrays import Floats
from ..domain import Cones

class Lines:
    def __init__(self, A: sp.csr_array, cones: Cones) -> None: ...
    def sizes(
        self,
        values: Floats,
        extras: Floats,
        constants: Floats,
        rooms: Floats,
        costs: Floats,
    ) -> Floats: ...
