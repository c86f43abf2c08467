"""Splits a semidefinite variable, few of whose entries are used, into one for each clique.

Entries on a chordal pattern can be completed to a semidefinite matrix exactly if those on each
clique are one. So each clique gets a copy of its separator, which equalities tie to its parent's.
This is the dual of `chordal.py`, and leads to the Schur complement that solving the dual would.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask, padded, row_lengths, triangle_places
from ..linalg import Sparse
from .chordal import Split, candidates, worthwhile_cliques
from .form import StandardForm


class Completion:
    """In `form`, the ties are the first equalities, and the copies are the last variables."""

    def __init__(self, form: StandardForm) -> None:
        self._steps: list[_Step] = []
        by_columns = None
        for k in reversed(candidates(form)):
            first, end = form.equalities + form.inequalities + form.cones.starts[k : k + 2]
            by_columns = by_columns or form.G.transposed()
            unknowns, idle, columns = _survey(form, by_columns, first, end)
            if cliques := worthwhile_cliques(unknowns, ~idle):
                rows = first + idle.nonzero()[0]
                self._steps.append(_Step(form, k, Split(cliques, first), rows, columns[idle]))
                form, by_columns = self._steps[-1].form, None
        self.form = form

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        for step in self._steps:
            x, z = step.forward(x, z)
        return x, z

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]:
        for step in reversed(self._steps):
            x, z = step.undo(x, z, ray)
        return x, z


def _survey(
    form: StandardForm, by_columns: Sparse, first: int, end: int
) -> tuple[Sparse, Mask, Indices]:
    """For each entry: the other rows that hold it, whether it is a variable off the diagonal that
    nothing else uses, and its column.
    """
    own = form.G.take(np.arange(first, end))
    columns = np.append(own.indices, 0)[own.indptr[:-1]]
    used = (row_lengths(by_columns) > 1) | (form.c != 0)
    used |= False if form.P is None else row_lengths(form.P) > 0
    idle = (row_lengths(own) == 1) & ~np.append(used, True)[columns]
    idle &= np.not_equal(*triangle_places(np.arange(end - first)))
    if 2 * idle.sum() < len(idle):
        return own, np.zeros(len(idle), bool), columns
    # An entry that is no variable of its own will be tied to one, by a row like its own.
    met = sp.csr_array(abs(own.scipy()) @ abs(by_columns.scipy()))
    owners = first + np.arange(end - first).repeat(row_lengths(met))
    is_own = (met.indices == owners) & (row_lengths(own) == 1)[owners - first]
    return Sparse.of(met).with_data(~is_own).without_zeros(), idle, columns


class _Step:
    """One cone, whose idle `rows` hold these `columns`."""

    def __init__(
        self, form: StandardForm, k: int, split: Split, rows: Indices, columns: Indices
    ) -> None:
        self._given, self._split = form, split
        self._moved, self._links = moved, links = split.maps(form.G.rows)
        outside = np.bincount(moved.indices, minlength=form.G.rows)[rows] == 0
        self._rows, self._columns = rows[outside], columns[outside]
        self._kept = kept = np.delete(np.arange(form.G.columns), self._columns)
        count = self._count = links.shape[1]
        G = sp.hstack([(moved @ form.G.scipy())[:, kept], links.minimum(0)], format="csr")
        G, h = sp.vstack([links.T @ G, G], format="csr"), moved @ form.h
        G.sort_indices()
        P, n = None if form.P is None else form.P.scipy()[kept][:, kept], len(kept) + count
        self.form = form._replace(
            P=None if P is None else Sparse.of(padded(P, n, n)),
            c=np.append(form.c[kept], np.zeros(count)),
            G=Sparse.of(G).without_zeros(),
            h=np.append(links.T @ h, h),
            equalities=form.equalities + count,
            cones=split.cones(form.cones, k),
        )

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        s = self._split.forward(self._given.h - self._given.G.times(x))
        ties = self._split.links_for(z)
        x = np.append(x[self._kept], -self._links.minimum(0).T @ s)
        return x, np.append(ties, self._moved @ z - self._links @ ties)

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]:
        given, count = self._given, self._count
        s = self._split.undo(((not ray) * self.form.h - self.form.G.times(x))[count:])
        whole, entries = np.zeros(given.G.columns), given.G.data[given.G.indptr[self._rows]]
        whole[self._kept] = x[: len(self._kept)]
        whole[self._columns] = ((not ray) * given.h - s)[self._rows] / entries
        copied = self._split.forward(np.arange(given.G.rows, dtype=float)).astype(np.int64)
        return whole, np.bincount(copied, z[count:], given.G.rows).astype(float)
