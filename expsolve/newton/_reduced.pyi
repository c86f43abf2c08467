from ..base.arrays import Indices, Mask
from ..cones._product import Product
from ..linalg import Sparse

class Complement:
    rest: Sparse
    starts: Indices
    labels: Indices

class ReducedMatrix:
    lower: Sparse
    signs: Indices
    held: Mask
    schur: Complement | None
    columns: int
    first_row: int
    end_row: int
    equalities: int
    size: int
    def __init__(
        self, P: Sparse | None, G: Sparse, cones: Product, schur: Complement | None
    ) -> None: ...
