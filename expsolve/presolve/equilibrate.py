"""Scales the rows, the columns and the objective, in ways that map each cone onto itself."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats
from ..forms import StandardForm, Units
from ..linalg._products import Sparse
from . import _balance

SWEEPS = 10


class Equilibration:
    """The original x is `columns` times that of `form`, and the original z `rows * cost` times."""

    def __init__(self, form: StandardForm, method: str) -> None:
        m, n = form.G.shape
        self.rows, self.columns, self.cost = np.ones(m), np.ones(n), 1.0
        if method != "none":
            self._balance(form)
        self.form = replace(
            form,
            P=None if form.P is None else _scaled(self.columns / self.cost, form.P, self.columns),
            c=form.c * self.columns / self.cost,
            G=_scaled(self.rows, form.G, self.columns),
            h=form.h * self.rows,
            offset=form.offset / self.cost,
        )
        self.units = Units(1 / self.rows, self.cost / self.columns, self.cost)

    def _balance(self, form: StandardForm) -> None:
        G = form.G
        linear = form.equalities + form.inequalities
        sizes = np.concatenate([np.ones(linear, int), form.cones.sizes])
        groups = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        bounds = (np.diff(G.indptr[: linear + 1]) == 1).nonzero()[0]
        counted = groups.copy()
        counted[bounds] = -1
        factors = np.ones(len(sizes))
        P = None if form.P is None else Sparse.of(form.P)
        _balance.ruiz(Sparse.of(G), P, counted, factors, self.columns, SWEEPS)
        at = G.indptr[bounds]
        factors[bounds] = 1 / np.abs(G.data[at] * self.columns[G.indices[at]])
        self.rows = factors[groups]

    def undo(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        return x * self.columns, z * self.rows * self.cost


def _scaled(rows: Floats, matrix: sp.csr_array, columns: Floats) -> sp.csr_array:
    data = matrix.data * np.repeat(rows, np.diff(matrix.indptr)) * columns[matrix.indices]
    return sp.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
