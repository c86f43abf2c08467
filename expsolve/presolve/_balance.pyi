from ..arrays import Floats, Indices
from ..linalg._products import Sparse

def ruiz(matrix: Sparse, groups: Indices, rows: Floats, columns: Floats, sweeps: int) -> None: ...
