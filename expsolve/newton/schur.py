"""Eliminates the semidefinite cones from the KKT system, in one of two ways for each.

In general `dz = H^-1 (G dx - e2 + e3)`, which adds `G'H^-1 G` to the block of the columns. That is
too large where each entry of the matrix is a variable of its own. There the cone is *direct*: its
variables go too, and with A for their part of the other rows, `A H A'` joins the rows' block.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Mask, row_lengths
from ..cones.semidefinite import Semidefinite
from ..embedding._point import Point
from ..linalg._products import Sparse, combine


class Schur:
    """`rest` is G without the semidefinite rows and the direct cones' variables.

    `pairs` says where each of `terms` belongs, by column j or by `n + i` for row i.
    """

    def __init__(self, G: sp.csr_array, family: Semidefinite, pinned: Mask, scalar: Mask) -> None:
        m, n = G.shape
        self._family, self._n, self._first = family, n, m - family.size
        rest, own = G[: self._first], G[self._first :]
        direct = _direct_cones(rest, own, family, pinned, scalar)
        is_direct = np.repeat(direct, np.diff(family.starts))
        self._rows = is_direct.nonzero()[0]
        self.columns = own.indices[own.indptr[self._rows]]
        self._entries = own.data[own.indptr[self._rows]]

        # One coupling serves both ways: its columns are those of G, then its other rows.
        solved = sp.csr_array((1 / self._entries, (self._rows, self.columns)), own.shape)
        indirect = sp.diags_array(1.0 * ~is_direct) @ own
        coupling = sp.hstack([indirect, solved @ rest.T], format="csr")
        coupling.eliminate_zeros()
        self.pairs = family.couple(coupling, direct)
        self._coupling = Sparse.of(coupling)
        self.terms = np.zeros(len(self.pairs[0]))
        self.roots = family.complement_roots
        self.rest = rest.copy()
        self.rest.data[np.isin(rest.indices, self.columns)] = 0
        self.rest.eliminate_zeros()

    def update(self) -> None:
        self._family.complement(self.terms)

    def reduce(self, e: Point, out: Point) -> None:
        """Write the right side of the system that is left."""
        own, rows = slice(self._first, None), self._rows
        v = e.z[own] - e.s[own]
        slack = v[rows]
        v[rows] = e.x[self.columns] / self._entries
        self._family.weigh(v)
        v[rows] = -slack - v[rows]
        out.all[:] = e.all
        self._coupling.add_transposed_product(1.0, v, out.all)  # x, and z after it

    def expand(self, e: Point, d: Point) -> None:
        """Complete a direction d, given its other rows and columns."""
        own, rows = slice(self._first, None), self._rows
        ds, dz = d.s[own], d.z[own]
        ds[:] = e.z[own]
        ds[rows] = e.x[self.columns] / self._entries
        self._coupling.add_product(-1.0, d.all, ds)
        direct_dz = ds[rows]
        combine(1.0, e.s[own], -1.0, ds, dz)
        dz[rows] = direct_dz
        self._family.weigh(dz)
        ds[rows], dz[rows] = e.s[own][rows] - dz[rows], direct_dz
        d.x[self.columns] = (e.z[own][rows] - ds[rows]) / self._entries


def _direct_cones(
    rest: sp.csr_array, own: sp.csr_array, family: Semidefinite, pinned: Mask, scalar: Mask
) -> Mask:
    """The cones of lone variables that otherwise appear only in few rows, all of them scalar."""
    n, sizes = own.shape[1], np.diff(family.starts)
    taken = pinned | (np.bincount(own.indices, minlength=n) > 1)
    taken[rest.indices[np.repeat(~scalar, row_lengths(rest))]] = True
    column = np.append(own.indices, n)[own.indptr[:-1]]
    lone = (row_lengths(own) == 1) & ~np.append(taken, True)[column]
    direct = np.logical_and.reduceat(lone, family.starts[:-1])
    if direct.any():
        members = (np.ones(own.shape[0]), np.arange(own.shape[0]), family.starts)
        touched = sp.csr_array(members) @ abs(own) @ abs(rest).T
        direct &= row_lengths(touched.tocsr()) <= 2 * sizes
    return direct
