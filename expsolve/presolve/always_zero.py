"""Finds the nonnegative rows that are zero at every feasible point (Glineur, chapter 4).

They are the support of a w with `G'w = 0` and `h'w = 0` that is nonnegative on those rows, free on
equalities and zero elsewhere, for then `w's = 0`. The w of largest support solves a linear program.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Mask, row_lengths
from ..check._entrywise import product
from ..check._plain import heads_of
from ..domain import Domain, Kind
from ..linalg import Sparse
from ..problem import Problem
from ..result import Result, Status
from .form import StandardForm

MOST_PEELINGS = 20
LARGEST_CHEAP = 5000  # entries of a linear program that is worth solving before any trouble
EXACT = 1e-11  # of `G'w`, beside its terms


def always_zero(
    form: StandardForm, solve: Callable[[Problem], Result], thorough: bool
) -> Floats | None:
    """That w, or None if it is zero.

    Unless `thorough`, it looks only for diagonals of matrices that rows without constants hold.
    """
    cones, first = form.cones_on_rows(), form.equalities + form.inequalities
    signed = heads_of(cones, len(form.h))
    signed[form.equalities : first] = True
    usable, wanted = signed | (np.arange(len(signed)) < form.equalities), signed
    if not thorough:
        wanted = heads_of(cones.select(cones.kinds == Kind.PSD), len(signed))
        usable[first:] &= (wanted & (row_lengths(form.G) <= 1))[first:]
        usable &= form.h == 0
    rows = usable.nonzero()[0]
    if not wanted[rows].any():
        return None
    matrix = form.G.take(rows)
    if thorough:
        matrix = Sparse.of(sp.hstack([matrix.scipy(), sp.csr_array(form.h[rows, None])], "csr"))
    core = _peeled(matrix, signed[rows])
    rows, matrix = rows[core], matrix.take(core.nonzero()[0])
    if not wanted[rows].any() or (matrix.nnz > LARGEST_CHEAP and not thorough):
        return None
    w = np.zeros(len(signed))
    w[rows] = _of_largest_support(matrix.scipy(), signed[rows], solve)
    return w if w[wanted].any() else None


def _peeled(matrix: Sparse, signed: Mask) -> Mask:
    """Without the rows that have an entry which no other row can cancel."""
    owners, n = np.arange(len(signed)).repeat(row_lengths(matrix)), matrix.shape[1]
    left, columns, rising = np.ones(len(signed), bool), matrix.indices, matrix.data > 0
    for _ in range(MOST_PEELINGS):
        live, free = left[owners], ~signed[owners]
        ups, downs, every = (
            np.bincount(columns, live & chosen, n)
            for chosen in (rising | free, ~rising | free, live)
        )
        lonely = live & ((ups == 0) | (downs == 0) | (every == 1))[columns]
        if not lonely.any():
            break
        left[owners[lonely]] = False
    return left


def _of_largest_support(
    matrix: sp.csr_array, signed: Mask, solve: Callable[[Problem], Result]
) -> Floats:
    """Maximize the sum of t, where `w = t + more` on the signed rows, and t is from 0 to 1."""
    peaks = np.maximum.reduceat(np.append(np.abs(matrix.data), 0), matrix.indptr[:-1])
    scales = 1 / np.where(row_lengths(matrix) > 0, peaks, 1)
    columns, count = sp.csr_array((sp.diags_array(scales) @ matrix).T), int(signed.sum())
    if not np.isfinite(columns.data).all():
        return np.zeros(len(signed))
    lower = np.append(np.where(signed, 0, -np.inf), np.zeros(count))
    upper = np.repeat([np.inf, 1], [len(signed), count])
    A, c = sp.hstack([columns, columns[:, signed]]), 1.0 * np.isfinite(upper)
    result = solve(Problem(c, A, variables=Domain(lower, upper), maximize=True))
    if result.status != Status.OPTIMAL or result.primal is None:
        return np.zeros(len(signed))
    w, t = np.split(result.primal.x, [len(signed)])
    w[signed] = np.where(t > 0.5, w[signed] + t, 0)
    w[np.abs(w) < EXACT * np.abs(w).max()] = 0
    residual, terms = product(Sparse.of(columns), w)
    return scales * w * (np.abs(residual) <= EXACT * terms).all()
