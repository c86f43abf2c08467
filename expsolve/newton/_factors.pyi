from ..base.arrays import Floats
from ..embedding._point import Point
from ..linalg import LDL, Analysis
from ..linalg._cliques import Cliques
from ._reduced import ReducedMatrix

class Factors:
    matrix: ReducedMatrix
    shifts: Floats
    ldl: LDL
    cliques: Cliques
    by_subclass: bool
    def __init__(
        self,
        matrix: ReducedMatrix,
        analysis: Analysis,
        ldl: LDL,
        inflation: float,
        shifts: tuple[float, float, float],
    ) -> None: ...

    # For compiled callers only.
    def factor(self, balance: float) -> bool: ...
    def solve(self, e: Point, d: Point) -> None: ...
    def solve_two(self, e: Point, d: Point, other_e: Point, other_d: Point) -> None: ...

class Wrapped(Factors):
    def __init__(self, inner: Factors) -> None: ...
    def factor_inner(self, balance: float) -> bool: ...
    def solve_inner(self, e: Point, d: Point) -> None: ...
