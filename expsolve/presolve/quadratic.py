"""Replaces quadratic rows by second-order cones on added rows. The rows themselves are set free."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, starts_of
from ..check._plain import Plain
from ..check.curvature import Curvature
from ..check.vectors import Vectors
from ..domain import Cones, Domain, Kind
from ..linalg import Sparse
from ..problem import QuadraticRows
from .square_root import SquareRoot

APEX = 1e-6  # nearer than this to the tip of its cone, a conic row has no multiplier of its own


class QuadraticRowsAsCones:
    def __init__(self, problem: Plain) -> None:
        assert problem.quadratic_rows is not None and problem.curvature is not None
        quadratic = self._quadratic = problem.quadratic_rows
        curvature = self._curvature = problem.curvature
        self._m, self._signs = len(problem.b), curvature.signs
        self._parts: list[_ConvexRows | _ConicRows] = []
        if not quadratic.conic.all():
            self._parts.append(_ConvexRows(problem, quadratic, curvature))
        if quadratic.conic.any():
            self._parts.append(_ConicRows(problem, quadratic, curvature))

        cones, b = problem.rows.cones, problem.b
        for part in self._parts:
            cones, b = cones.joined(part.cones, len(b)), np.concatenate([b, part.b])
        lower, upper = np.full(len(b), -np.inf), np.full(len(b), np.inf)
        linear = np.delete(np.arange(self._m), quadratic.rows)
        lower[linear], upper[linear] = problem.rows.lower[linear], problem.rows.upper[linear]
        A = sp.vstack([problem.A.scipy(), *(part.A for part in self._parts)], format="csr")
        rows = Domain(lower, upper, cones)
        self.problem = problem.altered(A=Sparse.of(A), b=b, rows=rows, quadratic_rows=None)

    def forward(self, answer: Vectors) -> Vectors:
        y, tangents = answer.y.copy(), self._curvature.tangents(answer)
        pressures, y[self._quadratic.rows] = -self._signs * y[self._quadratic.rows], 0
        zs = [part.forward(pressures[part.chosen], tangents[part.places]) for part in self._parts]
        return answer._replace(y=np.concatenate([y, *zs]), tangents=None)

    def undo(self, answer: Vectors) -> Vectors:
        quadratic, first = self._quadratic, self._m
        y, tangents = answer.y[:first].copy(), answer.x[quadratic.columns]
        for part in self._parts:
            z, first = answer.y[first : first + len(part.b)], first + len(part.b)
            pressures, tangents[part.places] = part.undo(z, tangents[part.places])
            y[quadratic.rows[part.chosen]] = -self._signs[part.chosen] * pressures
        return answer._replace(y=y, tangents=tangents)


class _ConvexRows:
    """`|F v|^2 / 2 <= slack` becomes `(slack / k, k, F v)` in a rotated cone."""

    def __init__(self, problem: Plain, quadratic: QuadraticRows, curvature: Curvature) -> None:
        self.chosen = np.flatnonzero(~quadratic.conic)
        self.places = np.flatnonzero(curvature.convex & (curvature.scales > 0))
        rows, signs = quadratic.rows[self.chosen], curvature.signs[self.chosen]
        blocks = np.searchsorted(self.chosen, curvature.owners[self.places])
        self._root = SquareRoot(curvature.matrix[self.places][:, self.places], blocks)
        self._tail_owners = blocks[self._root.pivots]

        limits = np.where(signs > 0, problem.rows.upper[rows], problem.rows.lower[rows])
        room = signs * (limits - problem.b[rows])
        self._k = np.sqrt(np.maximum(np.abs(room), 1))  # evens out the two heads of the cone
        count, n = len(rows), len(problem.c)
        slacks = sp.diags_array(-signs / self._k) @ problem.A.take(rows).scipy()
        tails = self._root.factor @ _picker(quadratic.columns[self.places], 1.0, n)
        self.A = sp.vstack([slacks, sp.csr_array((count, n)), tails], format="csr")
        self.b = np.concatenate([room / self._k, self._k, np.zeros(tails.shape[0])])
        owners = np.concatenate([np.arange(count), np.arange(count), self._tail_owners])
        self.cones = Cones(
            np.full(count, Kind.ROTATED, np.int8),
            starts_of(np.bincount(owners)),
            np.argsort(owners, kind="stable"),
            np.zeros(len(owners)),
        )

    def forward(self, pressures: Floats, tangents: Floats) -> Floats:
        image = self._root.factor @ tangents
        halves = np.bincount(self._tail_owners, image * image, len(pressures)) / 2
        tails = -pressures[self._tail_owners] * image
        return np.concatenate([pressures * self._k, pressures * halves / self._k, tails])

    def undo(self, z: Floats, v: Floats) -> tuple[Floats, Floats]:
        """The size of each row's multiplier, and the tangent nearest v: `size F t = -tail of z`."""
        count = len(self._k)
        pressures = z[:count] / self._k
        image = _quotient(-z[2 * count :], pressures[self._tail_owners])
        return pressures, v + self._root.preimage(image - self._root.factor @ v)


class _ConicRows:
    """The members of the cone are the row's variables, scaled, and `F v` for its cross terms."""

    def __init__(self, problem: Plain, quadratic: QuadraticRows, curvature: Curvature) -> None:
        self.chosen, self.places = (
            np.flatnonzero(quadratic.conic),
            np.flatnonzero(~curvature.convex),
        )
        self._crossed = curvature.crossed[self.places]
        crossed, plain = self.places[self._crossed], self.places[~self._crossed]
        self._scales, count = curvature.scales[plain], len(self.places)
        # Each member stands at a place: its variable's, or that of its pivot.
        homes, factor = plain, _picker(np.flatnonzero(~self._crossed), self._scales, count)
        self._root = None
        if len(crossed):
            self._root = SquareRoot(
                curvature.matrix[crossed][:, crossed], curvature.owners[crossed]
            )
            tails = self._root.factor @ _picker(np.flatnonzero(self._crossed), 1.0, count)
            homes = np.concatenate([plain, crossed[self._root.pivots]])
            factor = sp.vstack([factor, tails], format="csr")
        stated, by_place = curvature.cones_on(homes), np.argsort(homes)
        self._order = by_place[np.searchsorted(homes, stated.members, sorter=by_place)]
        self._factor = factor[self._order]
        self.A = self._factor @ _picker(quadratic.columns[self.places], 1.0, len(problem.c))
        self.A.sort_indices()
        self.b = np.zeros(len(homes))
        self.cones = Cones(stated.kinds, stated.starts, np.arange(len(self.b)), stated.weights)

    def forward(self, pressures: Floats, tangents: Floats) -> Floats:
        return self._mirrored(self._factor @ tangents * np.repeat(pressures, self.cones.sizes))

    def _mirrored(self, z: Floats) -> Floats:
        firsts = self.cones.starts[:-1]
        mirrored, partners = -z, firsts + (self.cones.kinds == Kind.ROTATED)
        mirrored[firsts], mirrored[partners] = z[partners], z[firsts]
        return mirrored

    def undo(self, z: Floats, v: Floats) -> tuple[Floats, Floats]:
        """Only the product of multiplier and tangent is known; the tangent gets the length of v."""
        cones, firsts, mirrored = self.cones, self.cones.starts[:-1], self._mirrored(z)
        lengths, of_z = (np.sqrt(np.add.reduceat(u * u, firsts)) for u in (self._factor @ v, z))
        pressures = of_z / np.where(lengths > APEX, lengths, 1)
        image, tangents, plain = np.empty(len(z)), v.copy(), len(self._scales)
        image[self._order] = _quotient(mirrored, np.repeat(pressures, cones.sizes))
        tangents[~self._crossed] = _quotient(image[:plain], self._scales)
        if self._root is not None:
            lacking = image[plain:] - self._root.factor @ v[self._crossed]
            tangents[self._crossed] += self._root.preimage(lacking)
        return pressures, tangents


def _picker(columns: Indices, factors: Floats | float, n: int) -> sp.csr_array:
    """The matrix that takes x to `factors * x[columns]`."""
    count = len(columns)
    return sp.csr_array((factors * np.ones(count), columns, np.arange(count + 1)), (count, n))


def _quotient(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)
