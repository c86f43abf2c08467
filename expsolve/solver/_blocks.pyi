from ..arrays import Floats, Indices
from ..linalg._products import Sparse

def triangulate(
    factors: Floats,
    sizes: Indices,
    first: int,
    order: Indices,
    L: Sparse,
    inverse: Sparse,
    scratch: Floats,
) -> None: ...

class Folding:
    def __init__(self, inverse: Sparse, nodes: Indices, weights: Floats, columns: int) -> None: ...
    def add_diagonal(self, diagonal: Floats) -> None: ...
    def reduce(self, e2: Floats, e3: Floats, scaled: Floats, rhs: Floats) -> None: ...
    def expand(self, solution: Floats, scaled: Floats) -> None: ...
