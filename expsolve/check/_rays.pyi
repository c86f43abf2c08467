from ..base.arrays import Floats, Mask
from ._plain import Plain
from .vectors import Vectors

def measure_infeasibility(
    problem: Plain, vectors: Vectors, blur: Floats | None, tol: float
) -> tuple[float, float, float, Mask]: ...
def measure_unboundedness(
    problem: Plain, vectors: Vectors, tol: float
) -> tuple[float, float, float, Mask]: ...
def suited_s(
    problem: Plain, vectors: Vectors, tol: float, cleared: Mask | None = None
) -> Floats: ...
