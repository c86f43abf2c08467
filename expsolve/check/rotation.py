"""Finds the rotated cones that were written as plain second-order ones.

A square is often written as the cone `(t + 1, t - 1, 2 x)`. Where t is far from 1, an error that
is small beside those entries changes the square entirely. Their sum and their difference can be
taken exactly in the data, and then each has its own units.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, ranges, row_lengths
from ..domain import Domain, Kind
from ..linalg import Sparse


class Rotation(NamedTuple):
    """In `domain` the cones are rotated ones, whose heads are a sum and a difference."""

    domain: Domain
    heads: Indices
    mates: Indices

    def of_vector(self, v: Floats) -> Floats:
        """The rotation is its own inverse."""
        return _rotated(v, self.heads, self.mates)

    def of_matrix(self, matrix: Sparse) -> Sparse:
        lengths = row_lengths(matrix)[self.heads]
        pairs = (ranges(matrix.indptr[rows], lengths) for rows in (self.heads, self.mates))
        return matrix.with_data(_rotated(matrix.data, *pairs)).without_zeros()


def rotation_of(matrix: Sparse, domain: Domain) -> Rotation | None:
    """Pairs the head of a cone with a tail whose row of the matrix cancels some of its entries."""
    cones = domain.cones
    plain = (cones.kinds == Kind.SECOND_ORDER).nonzero()[0]
    tails = cones.sizes[plain] - 1
    owners, places = plain.repeat(tails), ranges(cones.starts[plain] + 1, tails)
    heads, mates = cones.members[cones.starts[owners]], cones.members[places]
    limited = np.isfinite(domain.lower) | np.isfinite(domain.upper)
    lengths = np.where(limited, 0, row_lengths(matrix))
    pairs = ((lengths[heads] == lengths[mates]) & (lengths[heads] > 0)).nonzero()[0]
    counts, entries = lengths[heads[pairs]], np.abs(matrix.data)
    first, second = (ranges(matrix.indptr[v[pairs]], counts) for v in (heads, mates))
    pair_of = np.arange(len(pairs)).repeat(counts)
    differ = np.bincount(pair_of, matrix.indices[first] != matrix.indices[second], len(pairs))
    cancel = np.bincount(pair_of, entries[first] == entries[second], len(pairs))
    pairs = pairs[(differ == 0) & (cancel > 0)]
    if not len(pairs):
        return None
    pairs = pairs[np.unique(owners[pairs], return_index=True)[1]]

    kinds, members = cones.kinds.copy(), cones.members.copy()
    seconds = cones.starts[owners[pairs]] + 1
    kinds[owners[pairs]] = Kind.ROTATED
    members[places[pairs]], members[seconds] = cones.members[seconds], mates[pairs]
    rotated = Domain(domain.lower, domain.upper, replace(cones, kinds=kinds, members=members))
    return Rotation(rotated, heads[pairs], mates[pairs])


def _rotated(v: Floats, first: Indices, second: Indices) -> Floats:
    rotated, a, b = v.copy(), v[first], v[second]
    rotated[first], rotated[second] = (a + b) * 0.5**0.5, (a - b) * 0.5**0.5
    return rotated
