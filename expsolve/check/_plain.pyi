from typing import Any

from ..base.arrays import Floats, Mask
from ..domain import Cones, Domain, Kind
from ..linalg import Sparse
from ..problem import Problem, QuadraticRows
from .curvature import Curvature

def heads_of(cones: Cones, size: int) -> Mask: ...

class Table:
    cones: Cones

class Plain:
    c: Floats
    A: Sparse
    b: Floats
    rows: Domain
    variables: Domain
    Q: Sparse | None
    offset: float
    maximize: bool
    quadratic_rows: QuadraticRows | None
    sense: float
    table: Table
    limits_cross: bool
    rows_have_both: bool
    variables_have_both: bool
    has_objective: bool
    least_entry: float
    curvature: Curvature | None
    @staticmethod
    def of(problem: Problem) -> Plain: ...
    def altered(self, **changes: Any) -> Plain: ...
    def has(self, kind: Kind) -> bool: ...
