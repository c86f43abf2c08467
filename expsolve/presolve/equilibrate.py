"""Scales the rows, the columns and the objective, in ways that map each cone onto itself.

Newton's method does not see such a scaling, but the start does: it puts each cone at its centre,
and the farther the solution is from there, the more steps are needed. So besides balancing G, the
aim is for s and z to come out near 1, in whatever units the problem was written.
"""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..linalg import Sparse
from ._balance import Balance, entrywise, size_of_costs
from .form import StandardForm

# The numbers of sweeps that minimize the spread of the entries' logarithms, which forget the
# units, and then of Ruiz's, which bound the entries by 1; and of Ruiz's alone.
LOG_SWEEPS, LATER_SWEEPS, RUIZ_SWEEPS = 6, 4, 10
# A spread beyond this is not due to units. Negligible entries, such as a kernel's tails, are then
# dragging the means of the logarithms.
LARGEST_CENTRED = 1e4


class Scaling(NamedTuple):
    """The original x is `columns` times the scaled one, and the original z `rows * cost` times."""

    rows: Floats
    columns: Floats
    cost: float
    mixing: Sparse | None = None  # of the rows within cones, ahead of `rows`

    def apply(self, form: StandardForm) -> StandardForm:
        rows, columns, cost, mixing = self
        P, c, G, h, offset = form[:5]
        if mixing is not None:
            G, h = Sparse.of((mixing.scipy() @ G.scipy()).sorted_indices()), mixing.times(h)
        P = None if P is None else P.scaled(columns / cost, columns)
        c, G, h = entrywise(c, columns, cost), G.scaled(rows, columns), entrywise(h, rows)
        return StandardForm(P, c, G, h, offset / cost, *form[5:])

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        return x / self.columns, z / self.rows / self.cost

    def undo(self, x: Floats, z: Floats, tau: float) -> tuple[Floats, Floats]:
        x, z = entrywise(x, self.columns, tau), entrywise(z, self.rows, tau, self.cost)
        return x, z if self.mixing is None else self.mixing.transposed_times(z)


class Scaled(NamedTuple):
    """A form in the units that a series of scalings has led to. `cost` is the objective's."""

    form: StandardForm
    scalings: tuple[Scaling, ...] = ()
    cost: float = 1.0

    def then(self, scaling: Scaling) -> "Scaled":
        return Scaled(scaling.apply(self.form), (*self.scalings, scaling), self.cost * scaling.cost)

    def undo(self, x: Floats, z: Floats, tau: float = 1.0) -> tuple[Floats, Floats]:
        for scaling in reversed(self.scalings):
            (x, z), tau = scaling.undo(x, z, tau), 1.0
        return x, z


def equilibrate(form: StandardForm, method: str) -> Scaling:
    if method == "none":
        return Scaling(np.ones(len(form.h)), np.ones(len(form.c)), 1.0)
    balance = Balance(form)
    if method == "geometric":
        from .geometric import geometric_means

        rows, balance.columns[:] = geometric_means(form.G, form.h, balance.groups)
        balance.rows[:] = rows[: len(balance.rows)]
    elif method == "log-ruiz" and balance.centre_logarithms(LOG_SWEEPS, LARGEST_CENTRED):
        balance.ruiz(LATER_SWEEPS)
    else:
        balance.ruiz(RUIZ_SWEEPS)
    rows, columns, size = balance.finish()
    return Scaling(rows, columns, size_of_costs(form, columns) or size)
