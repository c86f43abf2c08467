"""Factors in double-double, the Schur complement included, so that no order loses what matters.

Near a solution the matrix has the square of the condition number of the scaled constraints.
"""

from typing import TYPE_CHECKING

from ..linalg import LDL, Analysis
from ..linalg._precise import PreciseLDL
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
        ldl: LDL,
        semidefinite: "Semidefinite | None",
        shift: float,
    ) -> None:
        super().__init__(matrix, analysis, ldl, INFLATION, (shift, shift, shift))
        self._precise, self._semidefinite = PreciseLDL(ldl), semidefinite
        self.by_subclass, self.solve_in_place = True, self._precise.solve

    def factor_values(self, inflation: float) -> bool:
        self._precise.load(self.matrix.lower.data)
        for k, R in self._semidefinite.complement_roots() if self._semidefinite else ():
            self._precise.add_gram(self.cliques, k, R)
        return self._precise.factor(self.shifts, inflation)
