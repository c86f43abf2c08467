"""Finds exponential terms that the other constraints leave no room for.

`u >= exp(y)` with `u <= 0` has no solution and no certificate, yet y = -20 satisfies it to eight
digits. No measure of error can tell that from an optimum, but the bounds on u can.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats
from ..domain import Kind
from .form import StandardForm

ROUNDS = 10


def squeezes_an_exponential(form: StandardForm) -> bool:
    """Whether bounds imply `x1 <= 0` in an exponential cone whose x2 is a positive constant."""
    G, h, linear = form.G.scipy(), form.h, form.equalities + form.inequalities
    at = linear + form.cones.starts[:-1][form.cones.kinds == Kind.EXP]
    at = at[(G.indptr[at + 1] == G.indptr[at + 2]) & (h[at + 1] > 0)]
    if not len(at):
        return False
    x2 = h[at + 1]
    rows = sp.vstack([G[:linear], -G[: form.equalities], G[at], -G[at + 2]], format="coo")
    lower, upper = np.full(len(form.c), -np.inf), np.full(len(form.c), np.inf)
    for _ in range(ROUNDS):
        least_x3 = h[at + 2] + _least(-G[at + 2], lower, upper)
        most_x1 = h[at] - _least(G[at], lower, upper)
        if (most_x1 <= 0).any():
            return True
        least_x1, most_x3 = x2 * np.exp(np.minimum(least_x3 / x2, 700)), x2 * np.log(most_x1 / x2)
        limits = [h[:linear], -h[: form.equalities], h[at] - least_x1, most_x3 - h[at + 2]]
        _tighten(rows, np.concatenate(limits), lower, upper)
    return False


def _least(rows: sp.csr_array, lower: Floats, upper: Floats) -> Floats:
    terms = rows.data * np.where(rows.data > 0, lower[rows.indices], upper[rows.indices])
    return sp.csr_array((terms, rows.indices, rows.indptr), rows.shape).sum(axis=1)


def _tighten(rows: sp.coo_array, limits: Floats, lower: Floats, upper: Floats) -> None:
    """Narrow the bounds by what `rows @ x <= limits` leaves for each term."""
    rising = rows.data > 0
    terms = rows.data * np.where(rising, lower[rows.col], upper[rows.col])
    endless = np.isinf(terms)
    terms[endless] = 0
    others = np.bincount(rows.row, terms, len(limits))[rows.row] - terms
    known = np.bincount(rows.row, endless, len(limits))[rows.row] == endless
    bounds = (limits[rows.row] - others) / rows.data
    np.minimum.at(upper, rows.col[known & rising], bounds[known & rising])
    np.maximum.at(lower, rows.col[known & ~rising], bounds[known & ~rising])
