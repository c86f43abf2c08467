"""Factors in double-double, the Schur complement included, so that no order loses what matters.

Near a solution the matrix has the square of the condition number of the scaled constraints.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..linalg import Analysis
from ..linalg._precise import PreciseLDL, add_gram
from ._factors import Factors
from ._reduced import ReducedMatrix

if TYPE_CHECKING:
    from ..cones.semidefinite import Semidefinite

INFLATION = 1e-30


class PreciseFactors(Factors):
    def __init__(
        self,
        matrix: ReducedMatrix,
        analysis: Analysis,
        semidefinite: "Semidefinite | None",
        shift: float,
    ) -> None:
        super().__init__(matrix, analysis, None, INFLATION, (shift, shift, shift))
        self._precise, self._semidefinite = PreciseLDL(analysis, matrix.signs), semidefinite
        self.solve_rows = self._precise.solve

    def factor_values(self, inflation: float) -> bool:
        matrix, high = self.matrix, self.matrix.lower.data
        low, scales = np.zeros(len(high)), matrix.scales()
        for R, unknowns, terms in (
            self._semidefinite.complement_roots() if self._semidefinite else ()
        ):
            sign = -1.0 if (unknowns >= matrix.columns).any() else 1.0
            R = np.ascontiguousarray(R * scales[unknowns])
            add_gram(R, sign, matrix.schur_places[terms], high, low)
        return self._precise.factor(high, low, self.shifts, inflation)
