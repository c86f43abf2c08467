from ..base.arrays import Floats, Indices, Mask
from ..cones._product import Product
from ..linalg import Sparse

class Complement:
    rest: Sparse
    firsts: Indices
    seconds: Indices
    terms: Floats

class ReducedMatrix:
    lower: Sparse
    signs: Indices
    held: Mask
    schur_places: Indices
    columns: int
    first_row: int
    equalities: int
    size: int
    def __init__(
        self, P: Sparse | None, G: Sparse, cones: Product, schur: Complement | None
    ) -> None: ...
    def scales(self) -> Floats: ...
