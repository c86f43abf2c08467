"""The linear system behind every direction:

P dx + G'dz = e1,    G dx + ds = e2,    ds + H dz = e3.
"""

import math

import numpy as np

from ..base.arrays import row_lengths, workspace
from ..cones.product import Product
from ..embedding._point import Point
from ..presolve.form import StandardForm
from .factors import Factors, PreciseFactors
from .order import choose_order
from .reduced import ReducedMatrix

WORTHWHILE, WORTHWHILE_IN_TROUBLE = 1.5, 100  # the speed-up that justifies a less steady order
PRECISE_PRODUCT = 60  # what a product in double-double costs, in flops at BLAS speed
MOST_PRECISE_WORK, MOST_PRECISE_ENTRIES = 3e11, 1e8  # seconds a step, and a gigabyte
CAUTION = 30  # the factor on the pivots' inflation, where double-double would cost more than that


class KKT:
    """`steadied` says whether `steady` has been called."""

    def __init__(self, form: StandardForm, cones: Product) -> None:
        G, self._schur = form.G, None
        self._semidefinite = cones.semidefinite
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
        self._analysis = choose_order(matrix.lower, n, matrix.first_row, WORTHWHILE)
        self._factors: Factors | PreciseFactors = Factors(matrix, self._analysis)
        self.steadied = False
        self._scaled, rhs = list(workspace(2, G.shape[0])), workspace(2, size)
        self._rhs, self._stacked = list(rhs), {1: rhs[:1], 2: rhs}

    def steady(self) -> bool:
        """Change to slower and more accurate factors. False if that has been done."""
        if self.steadied:
            return False
        matrix, self.steadied = self._matrix, True
        if self.precise_work() <= MOST_PRECISE_WORK:
            self._factors = PreciseFactors(matrix, self._analysis)
        else:
            order = choose_order(matrix.lower, self._n, matrix.first_row, WORTHWHILE_IN_TROUBLE)
            self._factors = Factors(matrix, order, CAUTION)
        return True

    def precise_work(self) -> float:
        """Of a factorization in double-double, in flops; infinite if it needs too much memory."""
        cones = self._semidefinite
        flops, products, entries = cones.roots_work() if cones else (0.0, 0.0, 0.0)
        work = flops + PRECISE_PRODUCT * (products + self._analysis.flops / 2)
        return work if entries <= MOST_PRECISE_ENTRIES else math.inf

    def work(self) -> tuple[float, float]:
        """Rough costs of a factorization and of one more corrector, in flops at BLAS speed."""
        entries, rows = len(self._matrix.lower.indices), len(self._scaled[0])
        factor = self._analysis.flops + 400 * entries + 2000 * rows + 6e6
        solve = 40 * self._analysis.nonzeros + 1200 * rows + 2e6
        if self._semidefinite:
            factor += self._semidefinite.scale_work
            solve += self._semidefinite.corrector_work
        return factor, solve

    def factor(self, balance: float = 1.0) -> bool:
        """Factor for the cones' current scaling. `balance` is the size of z over that of x."""
        self._matrix.update()
        return self._factors.factor(balance)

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
        self._factors.solve(self._stacked[len(systems)])
        for k, (e, d) in enumerate(systems):
            blocks.expand(e, self._scaled[k], self._rhs[k], d)
            if U.rows:
                U.add_transposed_product(1.0, self._rhs[k][self._n :], d.s)
