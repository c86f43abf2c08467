"""Splits a sparse semidefinite constraint into one for each clique of its pattern.

A matrix with a chordal pattern is positive semidefinite exactly if it is a sum of such matrices on
its cliques. Each entry goes to the first clique that has it, and each entry of a separator gets a
new variable, which moves any amount from the parent to the child. The dual matrix is then known
only on the cliques, and is completed.
"""

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dgesv, dsyev

from ..base.arrays import (
    Floats,
    Indices,
    Mask,
    largest,
    padded,
    row_lengths,
    starts_of,
    triangle_order,
    triangle_places,
    triangle_size,
)
from ..domain import Cones, Kind
from ..linalg import Sparse
from .cliques import Clique, CliqueTree, clique_work
from .form import StandardForm

LEAST_SIZE = triangle_size(40)  # of a block that can repay the search
MOST_DENSITY = 0.25
WORTHWHILE = 2.0  # the estimated speed-up, which must also pay for a few more iterations
LEAST_SHIFT = 1e-13  # relative to the largest entry, so that no separator is singular


class Decomposition:
    """In `form`, the cliques of a split cone take its place, and new variables come last."""

    def __init__(self, form: StandardForm) -> None:
        self._given, self._n, self._splits = form, form.G.columns, list[Split]()
        for k in reversed(candidates(form)):
            first, end = form.equalities + form.inequalities + form.cones.starts[k : k + 2]
            G = form.G.take(np.arange(first, end))
            if cliques := worthwhile_cliques(G, (row_lengths(G) > 0) | (form.h[first:end] != 0)):
                self._splits.append(Split(cliques, first))
                form = self._splits[-1].apply(form, k)
        self.form = form

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The splits go from the last cone to the first, so none moves the rows of the next."""
        s = self._given.h - self._given.G.times(x) if self._splits else z
        for split in self._splits:
            x, z = np.append(x, split.links_for(s)), split.forward(z)
        return x, z

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]:
        for split in reversed(self._splits):
            z = split.undo(z)
        return x[: self._n], z


def candidates(form: StandardForm) -> list[int]:
    cones = form.cones
    return [int(k) for k in np.flatnonzero((cones.kinds == Kind.PSD) & (cones.sizes >= LEAST_SIZE))]


def worthwhile_cliques(unknowns: Sparse, used: Mask) -> list[Clique]:
    """`unknowns` has, for each entry of the matrix, those of the Schur complement that meet it."""
    order, counts, at = triangle_order(len(used)), row_lengths(unknowns), used.nonzero()[0]
    if len(at) > MOST_DENSITY * len(used):
        return []
    rows, columns = (ends.astype(np.int32) for ends in triangle_places(at))
    uses = np.bincount(unknowns.indices)
    variables, spread = int((uses > 0).sum()), int((uses > 1).sum())
    tree = CliqueTree(sp.csr_array((counts[at], (rows, columns)), (order, order)), variables)
    # Those that meet several entries may stay coupled, across the cliques.
    work = tree.work + spread**3 / 3
    return tree.cliques() if WORTHWHILE * work < clique_work(order, variables) else []


class Split:
    """One cone, whose rows begin at `first`, as its cliques."""

    def __init__(self, cliques: list[Clique], first: int) -> None:
        self._cliques, self._first = cliques, int(first)
        self._order = sum(len(clique.own) for clique in cliques)
        entries = [_packed_places(clique.nodes) for clique in cliques]
        self._sizes = np.array([len(places) for places in entries])
        starts = starts_of(self._sizes)
        # A separator's entries lead its clique's. These are their rows there and in the parent.
        in_child, in_parent = [np.zeros(0, int)], [np.zeros(0, int)]
        place = np.zeros(self._order, int)
        for start, (separator, _, parent) in zip(starts, cliques, strict=False):
            if parent >= 0:
                nodes = cliques[parent].nodes
                place[nodes] = np.arange(len(nodes))
                in_parent.append(starts[parent] + _packed_places(place[separator]))
                in_child.append(start + np.arange(len(in_parent[-1])))
        self._links = np.concatenate(in_child), np.concatenate(in_parent)
        self._new_rows = np.delete(np.arange(starts[-1]), self._links[0])
        self._old_rows = np.concatenate(entries)[self._new_rows]

    def maps(self, m: int) -> tuple[sp.csr_array, sp.csr_array]:
        """To the new rows: from the m old ones; and from the links, -1 in a child and 1 above."""
        first, count = self._first, len(self._links[0])
        end, new_end = first + triangle_size(self._order), first + int(self._sizes.sum())
        new = np.r_[:first, first + self._new_rows, new_end : new_end + m - end]
        old = np.r_[:first, first + self._old_rows, end:m]
        moved = sp.csr_array((np.ones(len(new)), (new, old)), (new_end + m - end, m))
        ends = first + np.concatenate(self._links), np.tile(np.arange(count), 2)
        links = sp.csr_array((np.repeat([-1.0, 1.0], count), ends), (moved.shape[0], count))
        return moved, links

    def apply(self, form: StandardForm, cone: int) -> StandardForm:
        (moved, links), n, count = self.maps(form.G.rows), form.G.columns, len(self._links[0])
        G = sp.hstack([moved @ form.G.scipy(), links], format="csr")
        G.sort_indices()
        P = None if form.P is None else Sparse.of(padded(form.P.scipy(), n + count, n + count))
        c, cones = np.append(form.c, np.zeros(count)), self.cones(form.cones, cone)
        return form._replace(P=P, c=c, G=Sparse.of(G), h=moved @ form.h, cones=cones)

    def cones(self, cones: Cones, k: int) -> Cones:
        """With cone k replaced by its blocks."""
        sizes, rows = np.r_[self._sizes, cones.sizes[k + 1 :]], int(cones.starts[k])
        kinds, entries = np.full(len(sizes), Kind.PSD, np.int8), np.arange(sizes.sum())
        matrices = Cones(kinds, starts_of(sizes), entries, np.zeros(len(entries)))
        return cones.select(np.arange(k)).joined(matrices, rows)  # they are sorted last

    def forward(self, z: Floats) -> Floats:
        entries = [self._first + _packed_places(clique.nodes) for clique in self._cliques]
        end = self._first + triangle_size(self._order)
        return np.concatenate([z[: self._first], z[np.concatenate(entries)], z[end:]])

    def links_for(self, s: Floats) -> Floats:
        """The least that each clique needs of its separator, from the leaves up."""
        S, links = np.zeros((self._order, self._order)), []
        S[np.tri(self._order, dtype=bool)] = s[self._first :][: triangle_size(self._order)]
        S = (S + S.T) / np.where(np.eye(self._order), 2, np.sqrt(2))
        for separator, own, _ in reversed(self._cliques):
            across = S[np.ix_(own, separator)]
            inverse = np.linalg.pinv(S[np.ix_(own, own)], LEAST_SHIFT**0.5, hermitian=True)
            taken = across.T @ inverse @ across
            S[np.ix_(separator, separator)] -= taken
            packing = np.where(np.eye(len(taken)), 1, np.sqrt(2))
            links.append((packing * taken)[np.tri(len(taken), dtype=bool)])
        return np.concatenate(links[::-1])

    def undo(self, z: Floats) -> Floats:
        first, known = self._first, z[self._first + self._new_rows]
        rows, columns = triangle_places(self._old_rows)
        Z = np.zeros((self._order, self._order))
        Z[rows, columns] = Z[columns, rows] = np.where(rows == columns, known, known / np.sqrt(2))
        complete(Z, self._cliques)
        packed = Z[np.tri(self._order, dtype=bool)] * np.sqrt(2)
        packed[self._old_rows] = known
        return np.concatenate([z[:first], packed, z[first + self._sizes.sum() :]])


def complete(Z: Floats, cliques: list[Clique]) -> None:
    """Fill in the entries outside the cliques, so that Z is about as semidefinite as they are.

    The cliques agree only as far as the dual equations hold, so Z may be slightly indefinite on
    them. This is the completion of largest determinant for Z plus a multiple of I that mends that.
    """
    size = largest(Z)
    if not 0 < size < np.inf:
        return
    blocks = (Z[np.ix_(clique.nodes, clique.nodes)] for clique in cliques)
    least = min(dsyev(block, compute_v=False)[0][0] for block in blocks)
    shift = 2 * max(-least, 0) + LEAST_SHIFT * size
    order = np.concatenate([clique.own for clique in cliques])
    place, ordered, end = np.argsort(order), Z[np.ix_(order, order)], 0
    ordered[np.diag_indices(len(Z))] += shift
    for clique in cliques:
        first, end, separator = end, end + len(clique.own), place[clique.separator]
        if len(separator):
            rows = ordered[separator, :end]
            filled = dgesv(rows[:, separator], rows[:, first:])[2].T @ rows[:, :first]
            filled[:, separator] = rows[:, first:].T
            ordered[first:end, :first], ordered[:first, first:end] = filled, filled.T
    ordered[np.diag_indices(len(Z))] = Z[order, order]
    Z[:] = ordered[np.ix_(place, place)]


def _packed_places(nodes: Indices) -> Indices:
    """Where the packed entries of the submatrix on these nodes are in the packed matrix."""
    ends = triangle_places(np.arange(triangle_size(len(nodes))))
    first, second = (nodes[at].astype(np.int64) for at in ends)
    row = np.maximum(first, second)
    places: Indices = row * (row + 1) // 2 + np.minimum(first, second)
    return places
