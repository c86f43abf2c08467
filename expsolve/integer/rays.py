"""Rays of the dual cones. Each ray z gives the cut `z's >= 0` on its cone's members s.

A computed multiplier is only near its cone. So it is read for its parameters, such as a slope, and
the ray is formed anew from those: every cut is valid, however inexact the solve.
"""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Floats, Indices, Mask, ranges, triangle_order
from ..check.answers import unpack
from ..domain import Cones, Kind

# A cut's entries must fit into one row of a linear program.
WIDEST_RATIO = 1e8
WIDEST_EXPONENT = np.log(WIDEST_RATIO)


class Rays(NamedTuple):
    """Ray k has `entries[k]` at the `members[k]`."""

    members: Indices
    entries: Floats

    def select(self, chosen: Mask) -> "Rays":
        return Rays(self.members[chosen], self.entries[chosen])

    def times(self, weights: Floats) -> "Rays":
        return Rays(self.members, self.entries * weights[:, None])


class Family(Protocol):
    def starting(self) -> Iterator[Rays]:
        """A first, rough polyhedron around the cones."""

    def splitting(self, z: Floats) -> Iterator[Rays]:
        """Extreme rays whose cuts add up to those of the multipliers, or to stronger ones."""

    def separating(self, s: Floats) -> Iterator[Rays]:
        """Rays whose cuts are tight near this point, and cut it off if it is outside."""


def _stacked(members: Indices, *entries: Floats | float) -> Rays:
    return Rays(members, np.column_stack([np.broadcast_to(e, len(members)) for e in entries]))


def _quotient(top: Floats, bottom: Floats, most: float) -> Floats:
    """Within `most`, also where the bottom is not positive."""
    return top / np.maximum(np.maximum(bottom, np.abs(top) / most), np.finfo(float).tiny)


class Parabolas:
    """The extended formulation: `2pq >= |t|^2` is `2 p share_i >= t_i^2` with `sum(shares) <= q`.

    A second-order cone is the same with p = r and q = r / 2. A piece's ray of slope a is
    `(a^2 / 2, 1, -a)`. The shares are new members, numbered from `first_share`.
    """

    def __init__(self, cones: Cones, lengths: Indices, first_share: int) -> None:
        """Of two heads, that with the shorter row serves as p, since it enters every cut."""
        self._rotated = rotated = cones.kinds == Kind.ROTATED
        firsts, counts = cones.starts[:-1], cones.sizes - 1 - rotated
        p, q = cones.members[firsts], cones.members[firsts + rotated]
        self._p, self.q = np.where(lengths[q] < lengths[p], [q, p], [p, q])
        self.q_factors = np.where(rotated, 1.0, 0.5)
        self.owners = np.arange(len(cones)).repeat(counts)
        self._tails = cones.members[ranges(firsts + 1 + rotated, counts)]
        shares = first_share + np.arange(len(self._tails))
        self._pieces = np.column_stack([self._p[self.owners], shares, self._tails])
        self._counts = counts[self.owners]

    def _of_slopes(self, a: Floats) -> Rays:
        return _stacked(self._pieces, a * a / 2, 1.0, -a)

    def _norms(self, v: Floats) -> Floats:
        return np.sqrt(np.bincount(self.owners, v[self._tails] ** 2, len(self._p)))[self.owners]

    def _significant(self, v: Floats) -> Mask:
        """A smaller slope says no more than that the share is nonnegative."""
        return np.abs(v[self._tails]) > self._norms(v) / np.sqrt(WIDEST_RATIO)

    def starting(self) -> Iterator[Rays]:
        yield _stacked(self._p[:, None], 1.0)
        for a in (np.ones(len(self._tails)), 1 / np.sqrt(self._counts)):
            yield from (self._of_slopes(a), self._of_slopes(-a))

    def splitting(self, z: Floats) -> Iterator[Rays]:
        weights = np.where(self._rotated[self.owners], z[self.q[self.owners]], self._norms(z))
        weights = np.maximum(weights, self._norms(z) / WIDEST_RATIO)
        rays = self._of_slopes(_quotient(-z[self._tails], weights, WIDEST_RATIO))
        yield rays.times(weights).select(self._significant(z))

    def separating(self, s: Floats) -> Iterator[Rays]:
        p, q, norms = s[self._pieces[:, 0]], s[self.q[self.owners]], self._norms(s)
        # Outside, p is raised as by the projection onto the cone, which is finite where p is 0.
        raised = (p - q + np.hypot(p - q, np.sqrt(2) * norms)) / 2
        p = np.maximum(p, np.where(self._rotated[self.owners], raised, norms))
        yield self._of_slopes(_quotient(s[self._tails], p, WIDEST_RATIO)).select(
            self._significant(s)
        )


class Exponentials:
    """`x >= y exp(t / y)`. The ray of ratio r is `(1, (r - 1) exp(r), -exp(r))`."""

    def __init__(self, cones: Cones) -> None:
        self._members = cones.members.reshape(-1, 3)

    def _of_ratios(self, r: Floats | float) -> Rays:
        return _stacked(self._members, np.exp(-r), r - 1, -1.0)

    def starting(self) -> Iterator[Rays]:
        yield _stacked(self._members[:, :2].reshape(-1, 1), 1.0)
        yield from map(self._of_ratios, (-2.0, -1.0, 0.0, 1.0, 2.0))

    def splitting(self, z: Floats) -> Iterator[Rays]:
        u, _, w = z[self._members].T
        growth = np.maximum(_quotient(-w, u, WIDEST_RATIO), 1 / WIDEST_RATIO)
        yield self._of_ratios(np.log(growth)).times(-w).select(w < 0)

    def separating(self, s: Floats) -> Iterator[Rays]:
        x, y, t = s[self._members].T
        # The tangent straight below the point, or, where y is 0, the one at which it is cut.
        below = np.log(np.maximum(_quotient(x, y, WIDEST_RATIO), 1 / WIDEST_RATIO))
        beside = np.log(np.maximum(_quotient(2 * x, t, WIDEST_RATIO), 1 / WIDEST_RATIO))
        rays = [self._of_ratios(r) for r in (_quotient(t, y, WIDEST_EXPONENT), below, beside)]
        depths = [(r.entries * s[r.members]).sum(1) / np.abs(r.entries).max(1) for r in rays]
        deepest = np.argmin(depths, axis=0)
        yield from (r.select(deepest == k) for k, r in enumerate(rays))


class Powers:
    """`x^a y^b >= |t|`, with a + b = 1. The ray of ratio r is `(a r^b, b / r^a, -sign t)`."""

    def __init__(self, cones: Cones) -> None:
        self._members, weights = cones.members.reshape(-1, 3), cones.weights.reshape(-1, 3)
        self._a, self._b, _ = weights.T / weights.sum(axis=1)

    def _of_ratios(self, top: Floats, bottom: Floats, signs: Floats | float) -> Rays:
        r, a, b = _quotient(top, bottom, WIDEST_RATIO), self._a, self._b
        r = np.where((top > 0) | (bottom > 0), np.maximum(r, 1 / WIDEST_RATIO), 1)
        return _stacked(self._members, a * r**b, b / r**a, -signs)

    def starting(self) -> Iterator[Rays]:
        yield _stacked(self._members[:, :2].reshape(-1, 1), 1.0)
        ones = np.ones(len(self._a))
        yield from (self._of_ratios(r * ones, ones, sign) for r in (0.25, 1, 4) for sign in (1, -1))

    def splitting(self, z: Floats) -> Iterator[Rays]:
        u, v, w = z[self._members].T
        yield self._of_ratios(u / self._a, v / self._b, -np.sign(w)).times(np.abs(w))

    def separating(self, s: Floats) -> Iterator[Rays]:
        x, y, t = s[self._members].T
        yield self._of_ratios(y, x, np.sign(t))


class Matrices:
    """Semidefinite cones of one order. The ray of a vector v is `v v'`."""

    def __init__(self, cones: Cones) -> None:
        self._members = cones.members.reshape(len(cones), -1)
        self._rows, self._columns = np.tril_indices(triangle_order(self._members.shape[1]))

    def _of_vectors(self, cones: Indices, vectors: Floats) -> Rays:
        r, c = self._rows, self._columns
        vectors = np.where(np.abs(vectors) < WIDEST_RATIO**-0.5, 0, vectors)
        return Rays(self._members[cones], vectors[:, r] * vectors[:, c] * np.where(r == c, 1, 2))

    def starting(self) -> Iterator[Rays]:
        r, c = self._rows, self._columns
        diagonal, off = self._members[:, r == c], r != c
        yield _stacked(diagonal.reshape(-1, 1), 1.0)
        corners = [diagonal[:, r[off]], diagonal[:, c[off]], self._members[:, off]]
        triples = np.stack(corners, axis=-1).reshape(-1, 3)
        yield from (_stacked(triples, 1.0, 1.0, sign) for sign in (2.0, -2.0))

    def splitting(self, z: Floats) -> Iterator[Rays]:
        values, vectors = np.linalg.eigh(unpack(z[self._members], dual=True))
        cones, k = (values > np.maximum(values[:, -1:], 0) / WIDEST_RATIO).nonzero()
        yield self._of_vectors(cones, vectors[cones, :, k]).times(values[cones, k])

    def separating(self, s: Floats) -> Iterator[Rays]:
        values, vectors = np.linalg.eigh(unpack(s[self._members], dual=False))
        cones, k = (values < 0).nonzero()
        yield self._of_vectors(cones, vectors[cones, :, k])


class Unformed:
    """Cones whose dual has no formula, as the hyperbolicity ones. Multipliers serve as they are."""

    def __init__(self, cones: Cones) -> None:
        self._members = cones.members.reshape(len(cones), -1)

    def starting(self) -> Iterator[Rays]:
        yield from ()

    def splitting(self, z: Floats) -> Iterator[Rays]:
        yield Rays(self._members, z[self._members])

    def separating(self, s: Floats) -> Iterator[Rays]:
        yield from ()
