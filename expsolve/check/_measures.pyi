from ..base.arrays import Floats
from ..result import Errors
from ._plain import Plain
from .vectors import Vectors

class Optimality:
    objective: float
    dual_objective: float
    errors: Errors
    worst: float
    as_stated: float
    size: float
    terms: float
    unit: float
    rounding: float
    def relative(self, error: float) -> float: ...

class Measures:
    def __init__(self, problem: Plain) -> None: ...
    def optimality(self, answer: Vectors, blur: Floats | None = None) -> Optimality: ...
