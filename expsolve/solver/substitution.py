"""The change of variables that turns a scaling H into the identity.

With `H = L L'`, put `v = L'dz` and `dx = T w`. The rows become `L^-1 G T w - v`. Where a cone holds
nothing but variables of its own, T is chosen to make its block of `L^-1 G T` the identity, so the
cone leaves the system. Nothing as ill-conditioned as H itself is ever formed.
"""

import numpy as np
import scipy.sparse as sp

from ..arrays import Indices, Mask, ranges, starts_of
from ..cones.product import Product
from ..linalg._products import Sparse
from ._blocks import Blocks


class Substitution:
    """`L`, `inverse` and `T`. On equalities L is zero and its `inverse` is the identity.

    `absorbed` marks the rows that T turns into a unit vector, and `column` gives its place.
    Columns that are `pinned` are left as they are.
    """

    def __init__(self, G: sp.csr_array, cones: Product, pinned: Mask) -> None:
        m, n = G.shape
        self._families = [
            (f, f.blocks.astype(np.int32), at.start) for f, at in cones.families if len(f.blocks)
        ]
        sizes = cones.blocks
        block = np.repeat(np.arange(len(sizes)), sizes)
        counts = np.diff(G.indptr)
        self.column = np.append(G.indices, 0)[G.indptr[:-1]]
        self.absorbed = _absorbed_rows(counts, self.column, block, sizes, pinned)

        # A triangular block spreads a row's pattern to the rows after it, and a column's to the
        # columns before it. So the sparsest rows come first, and the densest columns.
        key = counts.astype(np.int64)
        key[self.absorbed] = m + 1 - np.bincount(G.indices, minlength=n)[self.column[self.absorbed]]
        order = np.argsort(block * (max(m, n) + 2) + key, kind="stable").astype(np.int32)
        first = starts_of(sizes)[block]
        lengths = np.empty(m, np.int64)
        lengths[order] = np.arange(m) - first + 1
        indptr, indices = starts_of(lengths), order[ranges(first, lengths)]
        self.L = Sparse(indptr, indices, np.zeros(len(indices)), m)
        self.inverse = Sparse(self.L.indptr, self.L.indices, np.ones(len(indices)), m)
        self.blocks = Blocks(sizes, order, self.L, self.inverse)
        self._lay_out_T(G, lengths)

    def _lay_out_T(self, G: sp.csr_array, lengths: Indices) -> None:
        """T's blocks are L's, without the constant rows, divided by the entries of G."""
        n, rows = G.shape[1], self.absorbed.nonzero()[0]
        sources = ranges(self.L.indptr[rows], lengths[rows])
        varying = self.absorbed[self.L.indices[sources]]
        self._sources = sources[varying]
        kept = np.add.reduceat(varying, starts_of(lengths[rows])[:-1], dtype=np.int64)
        counts = np.ones(n, np.int64)
        counts[self.column[rows]] = kept
        indptr, indices = starts_of(counts), np.repeat(np.arange(n), counts)
        self._targets = ranges(indptr[self.column[rows]], kept)
        indices[self._targets] = self.column[self.L.indices[self._sources]]
        self.multiples = np.zeros(G.shape[0])
        self.multiples[rows] = 1 / G.data[G.indptr[rows]]
        self._multiples = np.repeat(self.multiples[rows], kept)
        self.T = Sparse(indptr, indices, np.ones(len(indices)), n)

    def update(self) -> None:
        """Take the cones' current scaling."""
        for family, sizes, first in self._families:
            self.blocks.triangulate(family.factors, sizes, first)
        self.T.data[self._targets] = self.L.data[self._sources] * self._multiples


def _absorbed_rows(
    counts: Indices, column: Indices, block: Indices, sizes: Indices, pinned: Mask
) -> Mask:
    """The nonconstant rows of the blocks whose every row is a constant or a variable of its own."""

    def whole_blocks(fit: Mask) -> Mask:
        unfit = np.bincount(block[~fit & (counts > 0)], minlength=len(sizes))
        return fit & (unfit == 0)[block]

    candidates = whole_blocks((counts == 1) & (sizes > 1)[block] & ~np.append(pinned, True)[column])
    claims = np.bincount(column[candidates], minlength=len(pinned) + 1)
    return whole_blocks(candidates & (claims == 1)[column])
