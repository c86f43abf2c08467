"""An answer as flat arrays, as it passes from presolve to the check."""

from typing import NamedTuple

from ..base.arrays import Floats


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
