"""What a problem says, apart from the accidents of how it was written down.

The solver and the check both start from this.
"""

import numpy as np

from ..base.arrays import Floats, Indices, row_lengths
from ..domain import Domain, Kind
from ..problem import Problem
from ._plain import Plain
from .rotation import rotation_of
from .vectors import Vectors

NOISE = 1e-14  # of an entry, beside the largest of its column
LOUDEST_NOISE = 1e-8  # or one row in huge units would make noise of the ordinary ones
_NONE: Indices = np.zeros(0, int)


class Restatement:
    """In `problem` the `noise` rows bind nothing, limits that cross by rounding meet, and the
    rotated cones among the rows are stated as such.
    """

    def __init__(self, problem: Problem, tol: float) -> None:
        plain = Plain.of(problem)
        if plain.limits_cross:
            rows, variables = (_uncrossed(d, tol) for d in (plain.rows, plain.variables))
            plain = plain.altered(rows=rows, variables=variables)
        self.noise = _noise_rows(plain) if plain.least_entry <= LOUDEST_NOISE else _NONE
        if len(self.noise):
            rows = Domain(plain.rows.lower, plain.rows.upper, plain.rows.cones)
            rows.lower[self.noise], rows.upper[self.noise] = -np.inf, np.inf
            plain = plain.altered(rows=rows)
        self._rotation = rotation_of(plain.A, plain.rows) if plain.has(Kind.SECOND_ORDER) else None
        if rotation := self._rotation:
            A, b = rotation.of_matrix(plain.A), rotation.of_vector(plain.b)
            plain = plain.altered(A=A, b=b, rows=rotation.domain)
        self.problem = plain

    def turn(self, answer: Vectors) -> Vectors:
        """From either problem's answer to the other's."""
        return answer._replace(y=self._rotation.of_vector(answer.y)) if self._rotation else answer

    def blur(self, y: Floats) -> Floats | None:
        """For each turned multiplier, the size of the two stated ones whose rounding it has."""
        if not self._rotation:
            return None
        sizes, heads, mates = np.zeros(len(y)), self._rotation.heads, self._rotation.mates
        sizes[heads] = sizes[mates] = np.abs(y[heads]) + np.abs(y[mates])
        return sizes


def _uncrossed(domain: Domain, tol: float) -> Domain:
    lower, upper = domain.lower, domain.upper
    crossed = lower > upper
    crossed &= lower - upper <= tol * (np.abs(lower) + np.abs(upper))
    middle = lower / 2 + upper / 2
    return Domain(np.where(crossed, middle, lower), np.where(crossed, middle, upper), domain.cones)


def _noise_rows(problem: Plain) -> Indices:
    """Rows with a right side of zero, and entries that are only rounding errors."""
    A, rows, variables = problem.A, problem.rows, problem.variables
    sizes, lengths = np.abs(A.data), row_lengths(A)
    peaks = np.zeros(A.shape[1])
    peaks[variables.cones.members] = 1  # a cone of variables is a cone of rows, with entries of 1
    np.maximum.at(peaks, A.indices, sizes)
    loud = np.cumsum(np.append(0, sizes > np.minimum(NOISE * peaks, LOUDEST_NOISE)[A.indices]))
    noise = (loud[A.indptr[:-1]] == loud[A.indptr[1:]]) & (lengths > 0)
    noise &= np.isfinite(rows.lower) | np.isfinite(rows.upper)
    for limit in (rows.lower, rows.upper):
        noise &= np.isinf(limit) | (limit == problem.b)
    noise[rows.cones.members] = False
    if problem.quadratic_rows is not None:
        noise[problem.quadratic_rows.rows] = False
    return noise.nonzero()[0]
