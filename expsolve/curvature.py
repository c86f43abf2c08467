"""What quadratic rows add to the check of an answer. Nothing here needs a factorization.

Each row is replaced by its tangent plane at the answer's point t. That is a valid inequality for
a convex row at any t, and for a conic row at any t in its cone.
"""

import numpy as np
import scipy.sparse as sp

from .arrays import Floats, Indices, largest, ranges, starts_of
from .domain import Cones, Domain, Kind
from .problem import QuadraticRows
from .violations import cone_violations


class Curvature:
    """Quadratic rows, turned to be bounded above. A *place* is an index into their `columns`."""

    def __init__(self, quadratic: QuadraticRows, limits: Domain) -> None:
        self._quadratic, self._m = quadratic, len(limits)
        self.signs = np.where(limits.upper[quadratic.rows] < np.inf, 1.0, -1.0)
        self.owners = np.repeat(np.arange(len(quadratic.rows)), np.diff(quadratic.starts))
        self.convex = ~quadratic.conic[self.owners]  # by place
        self.matrix = sp.csr_array(sp.diags_array(self.signs[self.owners]) @ quadratic.matrix)
        self._sizes = abs(self.matrix)
        # A conic row says that its variables, times `scales`, lie in its member of `cones`.
        self.scales = np.sqrt(self._sizes.sum(axis=1))
        self.cones = self._stated_cones()

    def _stated_cones(self) -> Cones:
        quadratic = self._quadratic
        firsts, sizes = (
            v[quadratic.conic] for v in (quadratic.starts[:-1], np.diff(quadratic.starts))
        )
        places, is_head = ranges(firsts, sizes), self.matrix.sum(axis=1) < 0
        members = places[np.lexsort((~is_head[places], self.owners[places]))]
        heads = np.bincount(self.owners, is_head, len(quadratic.rows))[quadratic.conic]
        kinds = np.where(heads == 2, Kind.ROTATED, Kind.SECOND_ORDER).astype(np.int8)
        return Cones(kinds, starts_of(sizes), members, np.zeros(len(members)))

    def values(self, x: Floats) -> tuple[Floats, Floats]:
        """For each row of the problem, its convex quadratic term and the size of that sum."""
        v, rows = self._at_convex(x), self._quadratic.rows[self.owners]
        return (
            _totals(rows, self.signs[self.owners] * v * (self.matrix @ v) / 2, self._m),
            _totals(rows, np.abs(v) * (self._sizes @ np.abs(v)) / 2, self._m),
        )

    def outside_cones(self, x: Floats) -> tuple[Floats, Floats]:
        """For each conic row, how far x is outside its cone, and the size of x there."""
        return self._outside(x[self._quadratic.columns])

    def ray_slip(self, x: Floats, Ax: Floats) -> float:
        """A ray must not leave the cone of a conic row, nor bend a convex one, however flat.

        Where the linear part recedes, it pays for a bend up to a step of `room / quadratic`, and
        one over that is the slip. This is the row's violation as a cone, which is all that an
        interior point can make small: the bend itself falls only as its square root.
        """
        rows = self._quadratic.rows
        units = np.where(self.scales > 0, np.minimum(self.scales, 1), 1)
        bends = np.abs(self.matrix @ self._at_convex(x)) / units
        quadratic, room = np.abs(self.values(x)[0][rows]), -self.signs * Ax[rows]
        unpaid = np.divide(quadratic, room, out=np.full(len(rows), np.inf), where=room > 0)
        slips = np.minimum(bends, unpaid[self.owners])
        return largest(np.concatenate([slips, self.outside_cones(x)[0]]))

    def tangents(self, x: Floats, given: Floats | None) -> Floats:
        """An answer that names no tangents is linearized at its own x."""
        return x[self._quadratic.columns] if given is None else given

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

    def outside_dual_cones(self, y: Floats, t: Floats) -> tuple[Floats, Floats]:
        """As `outside_cones`, for tangents. Only their product with y has a scale."""
        return self._outside(self._weighted(y, t))

    def _at_convex(self, x: Floats) -> Floats:
        return self.convex * x[self._quadratic.columns]

    def _weighted(self, y: Floats, t: Floats) -> Floats:
        return (-self.signs * y[self._quadratic.rows])[self.owners] * t

    def _outside(self, by_place: Floats) -> tuple[Floats, Floats]:
        cones, scaled = self.cones, self.scales * by_place
        sizes = np.maximum.reduceat(np.abs(scaled[cones.members]), cones.starts[:-1])
        return cone_violations(cones, scaled, dual=False), sizes


def _totals(groups: Indices, values: Floats, count: int) -> Floats:
    return np.bincount(groups, values, count).astype(float)
