from ..base.arrays import Floats
from ..linalg import Sparse

ROUNDING: float  # of a sum, relative to the size of its terms

def product(A: Sparse, x: Floats) -> tuple[Floats, Floats]: ...
def relative_errors(violations: Floats, sizes: Floats, slack: Floats) -> Floats: ...
