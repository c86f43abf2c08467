"""Two ways to factor the reduced matrix: quickly, or with twice the digits."""

import numpy as np

from ..base.arrays import Floats
from ..linalg import LDL, Analysis
from ..linalg._products import multiply
from .order import early_rows
from .reduced import ReducedMatrix

COLUMN_SHIFT = 1e-10  # static regularization of the columns that no cone holds
LEAST_SHIFT = 1e-14  # of the equalities; below it, rounding would move their multipliers freely
EARLY_ROW_SHIFT = 1e-10  # of the equalities that are eliminated before one of their columns
INFLATION = 3e-16  # of every pivot, relative to the terms that were summed to it
NEW_PIVOT = 1e-13  # the same for a pivot of the wrong sign
PRECISE_INFLATION = 1e-30


class Factors:
    """Supernodal, in doubles. `balance` is the size of z over that of x."""

    def __init__(self, matrix: ReducedMatrix, analysis: Analysis, caution: float = 1.0) -> None:
        self._matrix, self._inflation = matrix, caution * INFLATION
        self._ldl = LDL(analysis, matrix.signs)
        early = early_rows(matrix.lower, len(matrix.held), analysis.permutation)[matrix.equalities]
        self._shifts = _Shifts(matrix, COLUMN_SHIFT, np.where(early, EARLY_ROW_SHIFT, LEAST_SHIFT))
        self.solve = self._ldl.solve

    def factor(self, balance: float) -> bool:
        self._matrix.add_complement()
        values, shift = self._matrix.lower.data, self._shifts.at(balance)
        return self._ldl.factor(values, shift, self._inflation, NEW_PIVOT) >= 0


class PreciseFactors:
    """In double-double, the Schur complement included, so that no order loses what matters.

    Near a solution the matrix has the square of the condition number of the scaled constraints.
    """

    def __init__(self, matrix: ReducedMatrix, analysis: Analysis) -> None:
        from ..linalg._precise import PreciseLDL

        self._matrix, self._ldl = matrix, PreciseLDL(analysis, matrix.signs)
        self._shifts = _Shifts(matrix, LEAST_SHIFT, LEAST_SHIFT)
        self.solve = self._ldl.solve

    def factor(self, balance: float) -> bool:
        low = self._matrix.add_precise_complement()
        values, shift = self._matrix.lower.data, self._shifts.at(balance)
        return self._ldl.factor(values, low, shift, PRECISE_INFLATION)


class _Shifts:
    def __init__(self, matrix: ReducedMatrix, of_columns: float, of_rows: Floats | float) -> None:
        self._of_columns, self._of_rows = np.where(matrix.held, 0, of_columns), of_rows
        self._all = np.zeros(len(matrix.signs))
        self._columns, self._rows = self._all[: len(matrix.held)], self._all[matrix.equalities]

    def at(self, balance: float) -> Floats:
        multiply(balance, self._of_columns, self._columns)
        np.divide(self._of_rows, balance, out=self._rows)
        return self._all
