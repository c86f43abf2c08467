"""A matrix variable whose distance from a given matrix is measured by a second-order cone.

The cone's rows hold every entry, so they would make the Schur complement as large as the square of
the matrix. But apart from two vectors its scaling is a multiple of I, and in the Frobenius norm
all entries weigh alike. Eliminating those rows then only adds `alpha I` to the inverse of the
matrix's H, which `Semidefinite.damp_by` can invert. The two vectors follow by Woodbury's formula.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, row_lengths
from ..cones._family import Family
from ..cones._product import Product
from ..embedding._point import Point
from ..linalg import Sparse
from ._factors import Factors, Wrapped

LEAST_SIZE = 200  # entries, whose dense complement costs little
ALIKE = 1e-12


class Distance(NamedTuple):
    """The rows `G` of a second-order cone, on the `columns` of semidefinite cone `k`."""

    k: int
    own_rows: Indices  # each is `entries` times its column
    columns: Indices
    entries: Floats
    rows: Indices
    G: Sparse
    weight: float  # of each column in G, beside that in its own row
    family: Family
    first: int  # of the family's rows
    vectors: slice  # in the values of the family's `low_rank`


def distances(rest: Sparse, own: Sparse, cones: Product) -> Iterator[Distance]:
    """`own` has the rows of the semidefinite cones, and `rest` the others."""
    assert cones.semidefinite is not None
    starts, large = cones.semidefinite.starts, list(_large_cones(cones))
    column = np.append(rest.indices, 0)[rest.indptr[:-1]]
    for k in (np.diff(starts) >= LEAST_SIZE).nonzero()[0].tolist() if large else ():
        at = np.arange(starts[k], starts[k + 1])
        if (row_lengths(own)[at] != 1).any():
            continue
        columns, entries = own.indices[own.indptr[at]], own.data[own.indptr[at]]
        is_single = (row_lengths(rest) == 1) & np.isin(column, columns)
        for number, (rows, family, first, vectors) in enumerate(large):
            G = rest.take(rows := rows[is_single[rows]])
            weights = np.bincount(G.indices, G.data**2, G.columns)[columns] / entries**2
            if np.ptp(weights) < ALIKE * weights[0]:
                own_part = k, rest.rows + at, columns, entries
                yield Distance(*own_part, rows, G, weights[0], family, first, vectors)
                del large[number]
                break


def _large_cones(cones: Product) -> Iterator[tuple[Indices, Family, int, slice]]:
    for family, at in cones.families:
        if (vectors := family.low_rank) is not None:
            for start, end in zip(vectors.indptr[:-1:2], vectors.indptr[2::2], strict=True):
                rows = at.start + vectors.indices[start : (start + end) // 2]
                yield rows, family, at.start, slice(start, end)


class DampedFactors(Wrapped):
    """The `inner` factors know nothing of the distances' entries, or of their cones' vectors."""

    def __init__(self, inner: Factors, found: list[Distance], cones: Product) -> None:
        super().__init__(inner)
        self._distances, self._cones = found, cones

    def factor_around(self, balance: float) -> bool:
        assert self._cones.semidefinite is not None
        self._squares = [_eta(distance) ** 2 for distance in self._distances]
        sides = [side for distance in self._distances for side in self._take_vectors(distance)]
        for distance, square in zip(self._distances, self._squares, strict=True):
            self._cones.semidefinite.damp_by(distance.k, distance.weight / square)
        if not self.factor_inner(balance):
            return False
        self._vectors, self._responses = np.array([e.s for e in sides]), [e.blank() for e in sides]
        for e, response in zip(sides, self._responses, strict=True):
            self._solve_without_vectors(e, response)
        coupling = self._vectors @ np.array([d.z for d in self._responses]).T
        coupling += np.diag(np.tile([1.0, -1.0], len(self._distances)))
        if not (np.isfinite(coupling).all() and np.linalg.det(coupling)):
            return False
        self._inverse = np.linalg.inv(coupling)
        return True

    def _take_vectors(self, distance: Distance) -> Iterator[Point]:
        """As right sides, and out of the inner system's sight."""
        low_rank = distance.family.low_rank
        assert low_rank is not None
        rows = distance.first + low_rank.indices[distance.vectors].reshape(2, -1)[0]
        for vector in low_rank.data[distance.vectors].reshape(2, -1):
            side = Point(distance.G.columns, self._cones.size)
            side.s[rows], vector[:] = _eta(distance) * vector, 0
            yield side

    def solve_around(self, e: Point, d: Point) -> None:
        self._solve_without_vectors(e, d)
        shares = self._inverse @ (self._vectors @ d.z)
        for share, response in zip(shares, self._responses, strict=True):
            d.add(-share, response)

    def _solve_without_vectors(self, e: Point, d: Point) -> None:
        moved, apart = e.copy(), e.z - e.s
        pairs = list(zip(self._distances, self._squares, strict=True))
        for at, square in pairs:
            moved.x[:] += at.G.transposed_times(apart[at.rows]) / square
            moved.x[at.columns] -= at.weight / square * at.entries * apart[at.own_rows]
        self.solve_inner(moved, d)
        for at, square in pairs:
            change = at.G.times(d.x)
            d.s[at.rows] -= change
            d.z[at.rows] += change / square
            d.z[at.own_rows] -= at.weight / square * (e.s - d.s)[at.own_rows]


def _eta(distance: Distance) -> float:
    """Its cone's scaling is eta^2 times I, but for the vectors."""
    family, before = distance.family, distance.rows[0] - distance.first
    ends = np.cumsum(family.blocks)
    return float(family.factors[np.square(family.blocks[ends <= before]).sum()])
