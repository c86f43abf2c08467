"""Scales the rows, the columns and the objective, in ways that map each cone onto itself.

Newton's method does not see such a scaling, but the start does: it puts each cone at its centre,
and the farther the solution is from there, the more steps are needed. So besides balancing G, the
aim is for s and z to come out near 1, in whatever units the problem was written.
"""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask, geometric_mean, largest, row_lengths
from ..linalg._products import Sparse
from . import _balance
from .form import StandardForm

# The numbers of sweeps that minimize the spread of the entries' logarithms, which forget the
# units, and then of Ruiz's, which bound the entries by 1.
SWEEPS = {"log-ruiz": (6, 4), "ruiz": (0, 10)}
# A spread beyond this is not due to units. Negligible entries, such as a kernel's tails, are then
# dragging the means of the logarithms.
LARGEST_CENTRED = 1e4
# A limit stands for none if it is written as at least HUGE, and dwarfs the rest once scaled.
HUGE, DWARFING = 1e7, 1e3


class Scaling(NamedTuple):
    """The original x is `columns` times the scaled one, and the original z `rows * cost` times."""

    rows: Floats
    columns: Floats
    cost: float
    mixing: sp.csr_array | None = None  # of the rows within cones, ahead of `rows`

    def apply(self, form: StandardForm) -> StandardForm:
        if self.mixing is not None:
            G = self.mixing @ form.G
            G.sort_indices()
            form = replace(form, G=G, h=self.mixing @ form.h)
        return replace(
            form,
            P=None if form.P is None else _scaled(self.columns / self.cost, form.P, self.columns),
            c=form.c * self.columns / self.cost,
            G=_scaled(self.rows, form.G, self.columns),
            h=form.h * self.rows,
            offset=form.offset / self.cost,
        )

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        return x / self.columns, z / self.rows / self.cost

    def undo(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        x, z = x * self.columns, z * self.rows * self.cost
        return x, z if self.mixing is None else self.mixing.T @ z


class Scaled(NamedTuple):
    """A form in the units that a series of scalings has led to. `cost` is the objective's."""

    form: StandardForm
    scalings: tuple[Scaling, ...] = ()
    cost: float = 1.0

    def then(self, scaling: Scaling) -> "Scaled":
        return Scaled(scaling.apply(self.form), (*self.scalings, scaling), self.cost * scaling.cost)

    def undo(self, x: Floats, z: Floats, tau: float = 1.0) -> tuple[Floats, Floats]:
        x, z = x / tau, z / tau
        for scaling in reversed(self.scalings):
            x, z = scaling.undo(x, z)
        return x, z


def equilibrate(form: StandardForm, method: str) -> Scaling:
    if method == "none":
        return Scaling(np.ones(len(form.h)), np.ones(len(form.c)), 1.0)
    rows, columns = _balanced(form, method)
    h = form.h * rows
    slack = np.zeros(len(h), bool)  # the inequalities that x = 0 satisfies
    inequalities = slice(form.equalities, form.equalities + form.inequalities)
    slack[inequalities] = h[inequalities] > 0
    size = _size_of_x(h, slack, slack & (form.h >= HUGE))
    rows[slack] /= np.maximum(1, h[slack] / size)
    columns *= size
    return Scaling(rows / size, columns, size_of_costs(form, columns) or size)


def _groups(form: StandardForm) -> Indices:
    """For each row, the number of the factor that it shares with the rest of its cone."""
    sizes = np.concatenate([np.ones(form.equalities + form.inequalities, int), form.cones.sizes])
    return np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


def _balanced(form: StandardForm, method: str) -> tuple[Floats, Floats]:
    """Factors for the rows and columns. A bound has no say, and follows its variable."""
    G, groups, linear = form.G, _groups(form), form.equalities + form.inequalities
    bounds = (row_lengths(G)[:linear] == 1).nonzero()[0]
    counted = groups.copy()
    counted[bounds] = -1
    if method == "geometric":
        from .geometric import geometric_means

        rows, columns = geometric_means(G, form.h, counted)
    else:
        rows, columns = np.zeros(linear + len(form.cones)), np.zeros(len(form.c))
        logs = Sparse(G.indptr, G.indices, np.log(np.abs(G.data)), len(columns))
        peak = _balance.centre_logarithms(logs, counted, rows, columns, SWEEPS[method][0])
        if method == "log-ruiz" and peak > np.log(LARGEST_CENTRED):
            return _balanced(form, "ruiz")
        rows, columns = np.exp(rows), np.exp(columns)
        P = None if form.P is None else Sparse.of(form.P)
        _balance.ruiz(Sparse.of(G), P, counted, rows, columns, SWEEPS[method][1])
    at = G.indptr[bounds]
    rows[bounds] = 1 / np.abs(G.data[at] * columns[G.indices[at]])
    return rows[groups], columns


def _size_of_x(h: Floats, slack: Mask, huge: Mask) -> float:
    """The typical size of the rows that push x away from 0, or of the room that others leave."""
    pushes, room = np.abs(h[~slack & (h != 0)]), h[slack]
    room = room[room <= DWARFING * (largest(h[~huge]) or np.inf)]
    return max(geometric_mean(pushes), geometric_mean(room)) or 1.0


def size_of_costs(form: StandardForm, columns: Floats) -> float:
    parts = [form.c * columns] + ([] if form.P is None else [form.P.diagonal() * columns**2])
    return max(float(np.abs(part).sum()) / max(1, int(np.count_nonzero(part))) for part in parts)


def _scaled(rows: Floats, matrix: sp.csr_array, columns: Floats) -> sp.csr_array:
    scaled = copy(matrix)  # shares the pattern, which a new matrix would check again
    scaled.data = matrix.data * rows.repeat(row_lengths(matrix)) * columns[matrix.indices]
    return scaled
