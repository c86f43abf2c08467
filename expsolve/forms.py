"""The plain data that passes between presolve, the solver and the check of an answer."""

from dataclasses import dataclass
from typing import NamedTuple

import scipy.sparse as sp

from .arrays import Floats
from .domain import Cones


@dataclass(frozen=True, eq=False)
class StandardForm:
    """Minimize `x'Px / 2 + c'x + offset` subject to `G x + s = h`, with s in a product of cones.

    The rows are equalities, then inequalities, then the members of `cones`, sorted by kind.
    The dual constraints are `P x + G'z + c = 0`, with z in the dual cones.
    """

    P: sp.csr_array | None
    c: Floats
    G: sp.csr_array
    h: Floats
    offset: float
    equalities: int
    inequalities: int
    cones: Cones


class Vectors(NamedTuple):
    """An answer to a `Problem`, with one entry per variable or row, semidefinite ones included."""

    x: Floats
    y: Floats
    s: Floats
    s_cone: Floats | None = None  # see `Dual`
    tangents: Floats | None = None

    def over(self, divisor: float) -> "Vectors":
        """The same ray at another length. A tangent is a place, and stays."""
        s_cone = None if self.s_cone is None else self.s_cone / divisor
        return Vectors(self.x / divisor, self.y / divisor, self.s / divisor, s_cone, self.tangents)
