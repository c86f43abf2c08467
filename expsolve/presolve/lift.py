"""Gives a semidefinite cone a variable for each entry, where that makes the solver's work less.

The Schur complement of a cone has an unknown for each variable in it, or, if each entry is a
variable of its own, for each other row that holds one. A matrix that is mostly variables, with a
few constants or sums among them, is worth bringing to the second form.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, padded, row_lengths
from ..check._entrywise import product
from ..domain import Kind
from ..linalg import Sparse
from .form import StandardForm

SMALL = 50  # variables, whose complement costs nothing either way


class Lifting:
    """In `form`, each lifted row holds a new variable, which a new equality sets to the old row."""

    def __init__(self, form: StandardForm) -> None:
        self._m, self._n = form.G.shape
        self._steps: list[tuple[StandardForm, Indices]] = []
        linear = form.equalities + form.inequalities
        starts, sizes = linear + form.cones.starts, form.cones.sizes
        large = ((form.cones.kinds == Kind.PSD) & (sizes > SMALL)).nonzero()[0]
        for k in large[np.argsort(-sizes[large], kind="stable")]:
            added = form.G.shape[0] - self._m
            rows = _rows_to_lift(form, added + starts[k], added + starts[k + 1])
            if len(rows):
                self._steps.append((form, rows))
                form = _lifted(form, rows)
        self.form = form

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        for form, rows in self._steps:
            x, z = np.append(x, (form.h - form.G.times(x))[rows]), np.append(z[rows], z)
        return x, z

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]:
        return x[: self._n], z[len(z) - self._m :]


def _rows_to_lift(form: StandardForm, first: int, end: int) -> Indices:
    """The cone's entries that are no variable of their own, and other cones' rows that hold one."""
    G, own = form.G, form.G.take(np.arange(first, end))
    uses = np.bincount(own.indices, minlength=G.shape[1])
    free = uses == 1 if form.P is None else (uses == 1) & (row_lengths(form.P) == 0)
    column = np.append(own.indices, 0)[own.indptr[:-1]]
    lone = (row_lengths(own) == 1) & free[column] if own.nnz else np.zeros(end - first, bool)
    if (uses > 0).sum() <= max(SMALL, int((~lone).sum())):
        return np.zeros(0, int)
    affected = product(G, np.bincount(column[lone], minlength=G.columns).astype(float))[1] > 0
    affected[first:end] = ~lone
    if (uses > 0).sum() <= affected.sum():
        return np.zeros(0, int)
    affected[: form.equalities + form.inequalities] = False
    return affected.nonzero()[0]


def _lifted(form: StandardForm, rows: Indices) -> StandardForm:
    (m, n), count = form.G.shape, len(rows)
    stays = np.ones(m)
    stays[rows] = 0
    held = sp.csr_array((-np.ones(count), (rows, np.arange(count))), (m, count))
    old = form.G.scipy()
    blocks = [[old[rows], sp.eye_array(count)], [sp.diags_array(stays) @ old, held]]
    G = Sparse.of(sp.block_array(blocks, format="csr")).without_zeros()
    P = None if form.P is None else Sparse.of(padded(form.P.scipy(), n + count, n + count))
    c, h = np.append(form.c, np.zeros(count)), np.append(form.h[rows], stays * form.h)
    return form._replace(P=P, c=c, G=G, h=h, equalities=form.equalities + count)
