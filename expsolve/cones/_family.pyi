from ..base.arrays import Floats, Indices
from ..linalg import Sparse

def band_correction(product: float, low: float, high: float) -> float: ...

class Family:
    size: int
    degree: int
    blocks: Indices
    factors: Floats
    low_rank: Sparse | None
    symmetric: bool
    splittable: bool
    primal_dual: bool
    def __init__(self, size: int, degree: int, blocks: Indices) -> None: ...
    def shadow_of_s(self, s: Floats) -> Floats: ...
    def shadow_of_z(self, z: Floats) -> Floats: ...
    def inverse_hessian(self, s: Floats, v: Floats) -> Floats: ...
