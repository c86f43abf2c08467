"""The linear system behind every direction:

P dx + G'dz = e1,    G dx + ds = e2,    ds + H dz = e3.
"""

import math

from ..cones._product import Product
from ..embedding._point import Point
from ..linalg import LDL, Analysis
from ..presolve.form import StandardForm
from ._factors import Factors
from ._reduced import ReducedMatrix
from .memory import require_factor
from .order import choose_order

# Static regularization: of the columns that no cone holds; of the equalities, whose multipliers
# rounding would move freely with less; and of those eliminated before one of their columns.
SHIFTS = COLUMN_SHIFT, LEAST_SHIFT, EARLY_ROW_SHIFT = 1e-10, 1e-14, 1e-10
INFLATION = 3e-16  # of every pivot, relative to the terms that were summed to it
WORTHWHILE, WORTHWHILE_IN_TROUBLE = 1.5, 100  # the speed-up that justifies a less steady order
PRECISE_PRODUCT = 25  # what a product in double-double costs, in flops at BLAS speed
PRECISE_SOLVES = 10  # what it adds to the solves of a step, in plain ones
MOST_PRECISE_WORK, MOST_PRECISE_ENTRIES = 3e11, 1e8  # seconds a step, and a gigabyte
CAUTION = 30  # the factor on the pivots' inflation, where double-double would cost more than that


class KKT:
    """`steadied` says whether `steady` has been called."""

    analysis: Analysis
    factors: Factors

    def __init__(self, form: StandardForm, cones: Product, earlier: "KKT | None" = None) -> None:
        """An `earlier` system of the same pattern hands over its order and its factors' memory."""
        schur, self._cones, self.steadied = None, cones, False
        if cones.semidefinite:
            from .schur import Schur

            schur = Schur(form, cones)
        self._matrix = matrix = ReducedMatrix(form.P, form.G, cones, schur)
        ldl = None
        if earlier is not None and _are_alike(matrix, earlier.factors.matrix):
            self.analysis, ldl = earlier.analysis, None if earlier.steadied else earlier.factors.ldl
        else:
            self.analysis = self._order(WORTHWHILE)
        if ldl is None:
            require_factor(self.analysis)
            ldl = LDL(self.analysis, matrix.signs)
        self._distances = schur.distances if schur else []
        self._adopt(Factors(matrix, self.analysis, ldl, INFLATION, SHIFTS))

    def _adopt(self, factors: Factors) -> None:
        if self._distances:
            from .damping import DampedFactors

            factors = DampedFactors(factors, self._distances, self._cones)
        self.factors = factors

    def reuse_factors(self) -> None:
        """Not with semidefinite cones, whose share of a solve always has the present scaling."""
        from .reuse import ReusedFactors

        if not self._cones.semidefinite:
            factor, solve = self.work()
            self.factors = ReusedFactors(self.factors, self._cones, factor / solve)

    def _order(self, worthwhile: float) -> Analysis:
        cones = self._cones.semidefinite
        return choose_order(self._matrix, cones.least_work() if cones else 0.0, worthwhile)

    def steady(self) -> bool:
        """Change to slower and more accurate factors. False if that has been done."""
        if self.steadied:
            return False
        matrix, self.steadied = self._matrix, True
        if self.precise_work() <= MOST_PRECISE_WORK:
            from .precise import PreciseFactors

            ldl, semidefinite = self.factors.ldl, self._cones.semidefinite
            self._adopt(PreciseFactors(matrix, self.analysis, ldl, semidefinite, LEAST_SHIFT))
            return True
        order = self._order(WORTHWHILE_IN_TROUBLE)
        require_factor(order)
        ldl = LDL(order, matrix.signs)
        self._adopt(Factors(matrix, order, ldl, CAUTION * INFLATION, SHIFTS))
        return True

    def steady_if_cheaper(self, solves: int) -> bool:
        """Than this many solves a step, which go to mend the errors of the present factors."""
        if solves <= PRECISE_SOLVES or self.steadied:
            return False
        factor, solve = self.work()
        precise = self.precise_work()
        return (solves - PRECISE_SOLVES) * solve > precise + factor and self.steady()

    def precise_work(self) -> float:
        """Of a factorization in double-double, in flops; infinite if it needs too much memory."""
        cones = self._cones.semidefinite
        flops, products, entries = cones.roots_work() if cones else (0.0, 0.0, 0.0)
        work = flops + PRECISE_PRODUCT * (products + self.analysis.flops / 2)
        return work if entries <= MOST_PRECISE_ENTRIES else math.inf

    def work(self) -> tuple[float, float]:
        """Rough costs of a factorization and of one more corrector, in flops at BLAS speed."""
        semidefinite = self._cones.semidefinite
        rows = self._cones.size - (semidefinite.size if semidefinite else 0)
        factor = self.analysis.flops + 400.0 * self._matrix.lower.nnz + 2000 * rows + 3e5
        solve = 40 * self.analysis.nonzeros + 1200 * rows + 1e5
        if semidefinite:
            factor += semidefinite.scale_work
            solve += semidefinite.corrector_work
        return factor, solve

    def factor(self, balance: float) -> bool:
        """Factor for the cones' current scaling. `balance` is the size of z over that of x."""
        return self.factors.factor(balance)

    def solve(self, e: Point, d: Point) -> None:
        """Write d, where `e1, e2, e3 = e.x, e.z, e.s`."""
        self.factors.solve(e, d)

    def solve_two(self, e: Point, d: Point, other_e: Point, other_d: Point) -> None:
        """Two at once cost little more than one."""
        self.factors.solve_two(e, d, other_e, other_d)


def _are_alike(one: ReducedMatrix, other: ReducedMatrix) -> bool:
    same_parts = (one.columns, one.first_row) == (other.columns, other.first_row)
    same_parts &= one.end_row == other.end_row
    return same_parts and one.lower.has_pattern_of(other.lower)
