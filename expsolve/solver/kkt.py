"""The linear system behind every direction:

P dx + G'dz = e1,    G dx + ds = e2,    ds + H dz = e3.
"""

import numpy as np

from ..arrays import row_lengths, workspace
from ..cones.product import Product
from ..forms import StandardForm
from ..linalg import LDL, Analysis
from ..linalg._products import multiply
from ._point import Point
from .order import choose_order, early_rows
from .reduced import ReducedMatrix

COLUMN_SHIFT = 1e-10  # static regularization of the columns that no cone holds
ROW_SHIFT = 1e-14  # of the equalities
EARLY_ROW_SHIFT = 1e-10  # and of those that are eliminated before one of their columns
INFLATION = 3e-16  # of every pivot, relative to the terms that were summed to it
NEW_PIVOT = 1e-13  # the same for a pivot of the wrong sign
WORTHWHILE, WORTHWHILE_IN_TROUBLE = 1.5, 100  # the speed-up that justifies a less steady order


class KKT:
    def __init__(self, form: StandardForm, cones: Product) -> None:
        G, self._schur = form.G, None
        self._semidefinite = cones.semidefinite
        self.inflation = INFLATION
        self._n = n = G.shape[1]
        pinned = np.zeros(n, bool) if form.P is None else row_lengths(form.P) > 0
        if cones.semidefinite:
            from .schur import Schur

            scalar = np.repeat(cones.blocks == 1, cones.blocks)
            self._schur = Schur(G, cones.semidefinite, pinned, scalar)
            self._reduced_rhs = Point(n, G.shape[0]), Point(n, G.shape[0])
            G = self._schur.rest
        self._matrix = matrix = ReducedMatrix(form.P, G, cones, self._schur, pinned)
        size = len(matrix.signs)
        self._equalities = slice(matrix.first_row, matrix.first_row + cones.equalities)
        self._column_shift, self._shift = np.where(matrix.held, 0, COLUMN_SHIFT), np.zeros(size)
        self._adopt(choose_order(matrix.lower, n, matrix.first_row, WORTHWHILE))
        self._scaled, rhs = list(workspace(2, G.shape[0])), workspace(2, size)
        self._rhs, self._stacked = list(rhs), {1: rhs[:1], 2: rhs}

    def _adopt(self, analysis: Analysis) -> None:
        self.flops, self.nonzeros = analysis.flops, analysis.nonzeros
        self._ldl = LDL(analysis, self._matrix.signs)
        early = early_rows(self._matrix.lower, self._n, analysis.permutation)[self._equalities]
        self._row_shift = np.where(early, EARLY_ROW_SHIFT, ROW_SHIFT)

    def steady(self) -> bool:
        """Change to a slower but steadier order of elimination, if there is one."""
        matrix = self._matrix
        analysis = choose_order(matrix.lower, self._n, matrix.first_row, WORTHWHILE_IN_TROUBLE)
        if analysis.flops == self.flops:
            return False
        self._adopt(analysis)
        return True

    def work(self) -> tuple[float, float]:
        """Rough costs of a factorization and of one more corrector, in flops at BLAS speed."""
        entries, rows = len(self._matrix.lower.indices), len(self._scaled[0])
        factor = self.flops + 400 * entries + 2000 * rows + 6e6
        solve = 40 * self.nonzeros + 1200 * rows + 2e6
        if self._semidefinite:
            factor += self._semidefinite.scale_work
            solve += self._semidefinite.corrector_work
        return factor, solve

    def factor(self, balance: float = 1.0) -> bool:
        """Factor for the cones' current scaling. `balance` is the size of z over that of x."""
        self._matrix.update()
        shift = self._shift
        multiply(balance, self._column_shift, shift[: self._n])
        np.divide(self._row_shift, balance, out=shift[self._equalities])
        return self._ldl.factor(self._matrix.lower.data, shift, self.inflation, NEW_PIVOT) >= 0

    def solve(self, *systems: tuple[Point, Point]) -> None:
        """Solve for one or two pairs (e, d), where `e1, e2, e3 = e.x, e.z, e.s`."""
        if not self._schur:
            self._solve_reduced(systems)
            return
        reduced = []
        for (e, d), out in zip(systems, self._reduced_rhs, strict=False):
            self._schur.reduce(e, out)
            reduced.append((out, d))
        self._solve_reduced(tuple(reduced))
        for e, d in systems:
            self._schur.expand(e, d)

    def _solve_reduced(self, systems: tuple[tuple[Point, Point], ...]) -> None:
        blocks, U = self._matrix.change.blocks, self._matrix.U
        for k, (e, _) in enumerate(systems):
            blocks.reduce(e, self._scaled[k], self._rhs[k])
        self._ldl.solve(self._stacked[len(systems)])
        for k, (e, d) in enumerate(systems):
            blocks.expand(e, self._scaled[k], self._rhs[k], d)
            if U.rows:
                U.add_transposed_product(1.0, self._rhs[k][self._n :], d.s)
