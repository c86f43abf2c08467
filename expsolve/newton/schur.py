"""Eliminates the semidefinite cones from the KKT system, in one of two ways for each.

In general `dz = H^-1 (G dx - e2 + e3)`, which adds `G'H^-1 G` to the block of the columns. That is
too large where each entry of the matrix is a variable of its own. There the cone is *direct*: its
variables go too, and with A for their part of the other rows, `A H A'` joins the rows' block.
"""

import numpy as np

from ..base.arrays import Indices, Mask, ranges, row_lengths, starts_of
from ..cones._product import Product
from ..linalg import Sparse
from ..presolve.form import StandardForm
from ._schur import Elimination
from .damping import Distance, distances


class Schur(Elimination):
    """`rest` is G without the semidefinite rows and the direct cones' variables, and without
    the entries of their `distances`.
    """

    def __init__(self, form: StandardForm, cones: Product) -> None:
        family, (m, n) = cones.semidefinite, form.G.shape
        assert family is not None
        first = m - family.size
        rest, own = form.G.take(np.arange(first)), form.G.take(np.arange(first, m))
        taken = np.zeros(n, bool) if form.P is None else row_lengths(form.P) > 0
        in_blocks = np.repeat(cones.blocks > 1, cones.blocks)
        taken[rest.indices[in_blocks.repeat(row_lengths(rest))]] = True
        self.distances: list[Distance] = []
        for distance in list(distances(rest, own, cones)):
            without = _without_rows(rest, distance.rows)
            if _is_worth_damping(distance, without, own, family.starts, taken):
                self.distances.append(distance)
                rest = without
        by_columns = rest.transposed()
        direct = _direct_cones(by_columns, own, family.starts, taken)
        is_direct = direct.repeat(np.diff(family.starts))
        rows = is_direct.nonzero()[0]
        columns, entries = own.indices[own.indptr[rows]], own.data[own.indptr[rows]]

        # One coupling serves both ways: its columns are those of G, then its other rows.
        held, lengths = by_columns.take(columns), row_lengths(own)
        firsts = own.indptr[:-1].copy()
        firsts[rows], lengths[rows] = own.nnz + held.indptr[:-1], row_lengths(held)
        at, solved = ranges(firsts, lengths), held.data / entries.repeat(row_lengths(held))
        indices, data = np.append(own.indices, n + held.indices), np.append(own.data, solved)
        coupling = Sparse(starts_of(lengths), indices[at], data[at], n + first)
        stays = np.ones(n)
        stays[columns] = 0
        rest = rest.with_data(rest.data * stays[rest.indices]).without_zeros()
        blocks = family.couple(coupling, direct)
        super().__init__(family, rest, coupling, blocks, rows, columns, entries)


def _without_rows(matrix: Sparse, rows: Indices) -> Sparse:
    stays = np.ones(matrix.rows)
    stays[rows] = 0
    return matrix.scaled(stays, np.ones(matrix.columns)).without_zeros()


def _is_worth_damping(
    distance: Distance, rest: Sparse, own: Sparse, starts: Indices, taken: Mask
) -> bool:
    """Each other row that holds the matrix then costs a dense one."""
    by_columns = rest.transposed()
    others = len(np.unique(by_columns.take(distance.columns).indices))
    is_direct = _direct_cones(by_columns, own, starts, taken)[distance.k]
    return bool(is_direct) and 3 * others < len(distance.columns)


def _direct_cones(by_columns: Sparse, own: Sparse, starts: Indices, taken: Mask) -> Mask:
    """The cones of lone variables that are not `taken`, and otherwise appear only in few rows."""
    n, sizes = own.columns, np.diff(starts)
    taken = taken | (np.bincount(own.indices, minlength=n) > 1)
    column = np.append(own.indices, n)[own.indptr[:-1]]
    lone = (row_lengths(own) == 1) & ~np.append(taken, True)[column]
    direct = np.logical_and.reduceat(lone, starts[:-1])
    if direct.any():
        held = by_columns.take(column[direct.repeat(sizes)])
        owners = direct.nonzero()[0].repeat(sizes[direct]).repeat(row_lengths(held))
        touched = np.unique(owners * held.columns + held.indices) // max(held.columns, 1)
        direct &= np.bincount(touched, minlength=len(sizes)) <= 2 * sizes
    return direct
