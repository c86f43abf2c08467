"""The one form of a problem that the solver knows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..domain import Cones
from ..linalg import Sparse


class StandardForm(NamedTuple):
    """Minimize `x'Px / 2 + c'x + offset` subject to `G x + s = h`, with s in a product of cones.

    The rows are equalities, then inequalities, then the members of `cones`, sorted by kind.
    The dual constraints are `P x + G'z + c = 0`, with z in the dual cones.
    """

    P: Sparse | None
    c: Floats
    G: Sparse
    h: Floats
    offset: float
    equalities: int
    inequalities: int
    cones: Cones

    def cones_on_rows(self) -> Cones:
        """With the numbers of their rows for members."""
        first = self.equalities + self.inequalities
        return replace(self.cones, members=np.arange(first, len(self.h)))
