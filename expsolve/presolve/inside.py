"""Moves a point by about its error, to where every function of the model can be evaluated."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, row_lengths
from ..check._entrywise import product
from ..check.violations import ROUNDING
from ..domain import Kind, heads_of
from ..problem import Problem

MOST_SWEEPS = 20
TINY = 1e-150


class Inside:
    """A limit on one variable holds exactly, be it stated as a row; so do the signs in cones."""

    def __init__(self, problem: Problem) -> None:
        A, b, rows, variables = problem.A, problem.b, problem.rows, problem.variables
        self._problem, lengths = problem, row_lengths(A)
        heads, self._own_heads = heads_of(rows.cones), heads_of(variables.cones)
        lone = lengths == 1
        if problem.quadratic_rows is not None:
            lone[problem.quadratic_rows.rows] = False
        lower = rows.lower.copy()
        lower[heads] = np.maximum(lower[heads], 0)
        columns, entries = A.indices[A.indptr[:-1][lone]], A.data[A.indptr[:-1][lone]]
        ends = [(limit[lone] - b[lone]) / entries + 0.0 for limit in (lower, rows.upper)]
        self._lower, self._upper = variables.lower.copy(), variables.upper.copy()
        np.maximum.at(self._lower, columns, np.minimum(*ends))
        np.minimum.at(self._upper, columns, np.maximum(*ends))
        for limits in (self._lower, self._upper):  # the variable's own, should they cross by a hair
            np.clip(limits, variables.lower, variables.upper, out=limits)
        self._signed = np.append(heads[lengths[heads] > 0], _bases_of_powers(problem))
        # A sum must stay nonnegative in whatever order the user adds it up.
        self._rounding = ROUNDING * (lengths[self._signed] > 1)
        self._quotients = rows.cones.select(rows.cones.kinds == Kind.ROTATED)

    def nearest(self, x: Floats) -> Floats:
        """A head that is negative is mirrored, since a quotient needs it above zero."""
        x = x.copy()
        x[self._own_heads] = np.abs(x[self._own_heads])
        for sweep in range(MOST_SWEEPS):
            before, x = x, np.clip(self._mirrored(x, 2.0**sweep), self._lower, self._upper)
            if not len(self._signed) or (x == before).all():
                break
        return self._with_empty_exponentials(x)

    def _mirrored(self, x: Floats, eagerness: float) -> Floats:
        """Each row's change is shared out by the size of its terms.

        Rows that share variables undo each other's changes, so each sweep aims further inside.
        """
        problem = self._problem
        if not len(self._signed):
            return x
        values, terms = product(problem.A, x)
        values += problem.b
        room = self._rounding * terms[self._signed]
        missing = (self._least_divisors(values, terms) - values)[self._signed] + room
        if not (short := missing > 0).any():
            return x
        part = problem.A[self._signed[short]]
        weights = (np.abs(x) + TINY) * (self._lower < self._upper)
        totals, amounts = product(part, weights)[1], (2 * missing + eagerness * room)[short]
        shares = np.divide(amounts, totals, out=np.zeros(len(totals)), where=totals > 0)
        pushes = np.sign(part.data) * shares.repeat(row_lengths(part))
        counts = np.maximum(np.bincount(part.indices, minlength=len(x)), 1)
        return x + weights * np.bincount(part.indices, pushes, len(x)) / counts

    def _least_divisors(self, values: Floats, terms: Floats) -> Floats:
        """At the tip of a rotated cone, `tail^2 / head` must not be 0 / 0, nor noise over 0."""
        least, cones = np.zeros(len(values)), self._quotients
        if len(cones):
            heads = cones.members[cones.starts[:-1]], cones.members[cones.starts[:-1] + 1]
            tails = np.abs(values) + ROUNDING * terms
            tails[heads[0]] = tails[heads[1]] = 0
            tails = np.maximum.reduceat(tails[cones.members], cones.starts[:-1])
            for head in heads:
                least[head] = (values[head] <= TINY**0.5 * tails) * (tails + TINY)
        return least

    def _with_empty_exponentials(self, x: Floats) -> Floats:
        """Where x1 is zero x2 must be, or the relative entropy is infinite."""
        A, b, cones = self._problem.A, self._problem.b, self._problem.rows.cones
        if Kind.EXP not in cones.present:
            return x
        at = cones.starts[:-1][cones.kinds == Kind.EXP]
        second = cones.members[at + 1][(product(A, x)[0] + b)[cones.members[at]] <= 0]
        second = second[row_lengths(A)[second] == 1]
        columns = A.indices[A.indptr[second]]
        zeros = -b[second] / A.data[A.indptr[second]] + 0.0
        x[columns] = np.clip(zeros, self._lower[columns], self._upper[columns])
        return x


def _bases_of_powers(problem: Problem) -> Indices:
    """Sums that are held nonnegative and also are the tail of a cone, as v is in `v ** 1.5`."""
    A, rows, cones = problem.A, problem.rows, problem.rows.cones
    powers = ((cones.kinds == Kind.POWER) | (cones.kinds == Kind.ROTATED)) & (cones.sizes == 3)
    if not powers.any():
        return np.zeros(0, int)
    signed = ((rows.lower == 0) & (rows.upper > 0) & (row_lengths(A) > 1)).nonzero()[0]
    patterns, tails = _patterns(A), cones.members[cones.starts[1:][powers] - 1]
    return signed[np.isin(patterns[signed], patterns[tails])]


def _patterns(A: sp.csr_array) -> Indices:
    """A number for each row that is the same for rows with the same columns."""
    return np.diff(np.append(0, np.cumsum((A.indices.astype(np.int64) + 1) ** 2))[A.indptr])
