from ..base.arrays import Floats, Indices
from ..linalg._products import Sparse

def ruiz(
    matrix: Sparse,
    quadratic: Sparse | None,
    groups: Indices,
    rows: Floats,
    columns: Floats,
    sweeps: int,
) -> None: ...
def centre_logarithms(
    logs: Sparse, groups: Indices, rows: Floats, columns: Floats, sweeps: int
) -> float: ...
