"""What quadratic rows add to the check of an answer. Nothing here needs a factorization.

Each row is replaced by its tangent plane at the answer's point t. That is a valid inequality for
a convex row at any t, and for a conic row at any t in its cone.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, row_lengths, starts_of
from ..domain import Cones, Domain, Kind
from ..problem import QuadraticRows
from ._entrywise import ROUNDING, relative_errors
from ._shifts import cone_errors
from .vectors import Vectors


class Curvature:
    """Quadratic rows, turned to be bounded above. A *place* is an index into their `columns`."""

    def __init__(self, quadratic: QuadraticRows, limits: Domain) -> None:
        self._quadratic, self._m = quadratic, len(limits)
        self.signs = np.where(limits.upper[quadratic.rows] < np.inf, 1.0, -1.0)
        self.owners = np.repeat(np.arange(len(quadratic.rows)), np.diff(quadratic.starts))
        self.convex = ~quadratic.conic[self.owners]  # by place
        self.matrix = sp.csr_array(sp.diags_array(self.signs[self.owners]) @ quadratic.matrix)
        self._sizes = abs(self.matrix)
        diagonal, lengths = self.matrix.diagonal(), row_lengths(self.matrix)
        self.crossed = ~self.convex & (lengths > 1)  # the places of a conic row's cross terms
        self.heads = ~self.convex & ~self.crossed & (self.matrix.sum(axis=1) < 0)
        self.scales = np.sqrt(np.where(self.crossed, abs(diagonal), self._sizes.sum(axis=1)))
        # A conic row says that its variables, times `scales`, lie in its member of these cones.
        # Its crossed ones are there as one norm, in the place of the first of them.
        self._cones = self.cones_on(np.flatnonzero(~self.convex))
        self._crossed_places = np.flatnonzero(self.crossed)
        _, firsts, self._norm_of = np.unique(
            self.owners[self.crossed], return_index=True, return_inverse=True
        )
        self._norm_places = self._crossed_places[firsts]

    def cones_on(self, places: Indices) -> Cones:
        """A cone for each conic row, of those among these places that are its own, heads first."""
        conic, owners = self._quadratic.conic, self.owners[places]
        members = places[np.lexsort((~self.heads[places], owners))]
        heads = np.bincount(self.owners, self.heads, len(conic))[conic]
        kinds = np.where(heads == 2, Kind.ROTATED, Kind.SECOND_ORDER).astype(np.int8)
        sizes = np.bincount(owners, minlength=len(conic))[conic]
        return Cones(kinds, starts_of(sizes), members, np.zeros(len(members)))

    def values(self, x: Floats) -> tuple[Floats, Floats]:
        """For each row of the problem, its convex quadratic term and the size of that sum."""
        v, rows = self._at_convex(x), self._quadratic.rows[self.owners]
        return (
            _totals(rows, self.signs[self.owners] * v * (self.matrix @ v) / 2, self._m),
            _totals(rows, np.abs(v) * (self._sizes @ np.abs(v)) / 2, self._m),
        )

    def slopes(self, x: Floats) -> sp.csr_array:
        """The magnitudes of the coefficients that the rows gain at x."""
        quadratic = self._quadratic
        entries = self._sizes @ np.abs(x[quadratic.columns]) / 2
        places = quadratic.rows[self.owners], quadratic.columns
        slopes = sp.csr_array((entries, places), (self._m, len(x)))
        slopes.eliminate_zeros()
        return slopes

    def outside_cones(self, x: Floats, sizes: Floats) -> Floats:
        """For each variable, of these sizes, the error of the conic rows that it heads."""
        columns = self._quadratic.columns
        errors = self._outside(x[columns], sizes[columns])
        return _totals(columns, errors, len(x))

    def bends(self, x: Floats) -> Floats:
        """For each entry of a ray, how far the convex rows that hold it are from being flat."""
        v = self._at_convex(x)
        terms = self._sizes @ np.abs(v)
        errors = relative_errors(np.abs(self.matrix @ v), terms, ROUNDING * terms)
        return _totals(self._quadratic.columns, errors, len(x))

    def tangents(self, answer: Vectors) -> Floats:
        """An answer that names no tangents is linearized at its own x."""
        return answer.x[self._quadratic.columns] if answer.tangents is None else answer.tangents

    def gradient(self, y: Floats, t: Floats, n: int) -> tuple[Floats, Floats]:
        """The sum of `y_i Q_i t_i`, and the size of its terms."""
        weighted, columns = self._weighted(y, t), self._quadratic.columns
        return (
            _totals(columns, -(self.matrix @ weighted), n),
            _totals(columns, self._sizes @ np.abs(weighted), n),
        )

    def dual_terms(self, y: Floats, t: Floats) -> Floats:
        """Each `y_i t'Q_i t / 2`. It is never positive; a slightly wrong sign must gain nothing."""
        products = self.convex * self._weighted(y, t) * (self.matrix @ t) / 2
        return -np.abs(_totals(self.owners, products, len(self.signs)))

    def outside_dual_cones(self, y: Floats, t: Floats, column_sizes: Floats) -> Floats:
        """For each row, the error of its tangent. Only its product with y has a scale."""
        weighted, squares = self._weighted(y, t), np.where(self.convex, 1, self.scales**2)
        reach = column_sizes[self._quadratic.columns] / squares
        sizes = np.abs(weighted) + np.where(self.crossed, reach, abs(self.matrix.sign()) @ reach)
        errors = self._outside(weighted, sizes)
        return _totals(self._quadratic.rows[self.owners], errors, self._m)

    def _at_convex(self, x: Floats) -> Floats:
        return self.convex * x[self._quadratic.columns]

    def _weighted(self, y: Floats, t: Floats) -> Floats:
        return (-self.signs * y[self._quadratic.rows])[self.owners] * t

    def _outside(self, values: Floats, sizes: Floats) -> Floats:
        """By place; a cone's error stands at its head."""
        cones, errors = self._cones, np.zeros(len(values))
        box = np.stack([values, sizes, ROUNDING * np.abs(values)]) * self.scales
        if len(self._crossed_places):
            box[:, self._crossed_places] = 0
            box[:, self._norm_places] = self._norms(values, sizes)
        errors[cones.members[cones.starts[:-1]]] = cone_errors(cones, tuple(box), dual=False)
        return errors

    def _norms(self, values: Floats, sizes: Floats) -> tuple[Floats, Floats, Floats]:
        """Each `sqrt(v'Mv)` of crossed places, what their sizes move it by, and its rounding."""

        def by_row(terms: Floats) -> Floats:
            return _totals(self._norm_of, terms[self._crossed_places], len(self._norm_places))

        slopes = self.matrix @ values
        squares = np.maximum(by_row(values * slopes), 0)
        rounding = ROUNDING * by_row(np.abs(values) * (self._sizes @ np.abs(values)))
        norms = np.sqrt(squares)
        moves = by_row(sizes * np.abs(slopes)) / np.where(norms > 0, norms, 1)
        return norms, moves, norms - np.sqrt(np.maximum(squares - rounding, 0))


def _totals(groups: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(float)
