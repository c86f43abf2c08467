"""Chooses the elimination order of the reduced matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating each row after its columns
leaves a Cholesky factorization of the normal equations, which needs almost no regularization. So
as many columns go ahead of their rows as can without much more fill.
"""

import numpy as np

from ..arrays import Indices, Mask
from ..linalg import Analysis, minimum_degree
from ..linalg._products import Sparse

LENGTH_LIMITS = (np.inf, 30, 10, 0)  # of the columns that go ahead, from the steadiest order down


def choose_order(lower: Sparse, columns: int, first_row: int, worthwhile: float) -> Analysis:
    """The unknowns up to `columns` are columns, and those from `first_row` on are rows.

    A less steady order is taken only for a speed-up of `worthwhile`.
    """
    is_column = np.arange(lower.rows) < columns
    lengths = np.bincount(lower.indices[lower.indptr[first_row] :], minlength=lower.rows)
    coupled = np.diff(lower.indptr) > 1
    coupled |= np.bincount(lower.indices[: lower.indptr[first_row]], minlength=lower.rows) > 1
    other_work = 40 * len(lower.indices) + 2e6  # of an iteration, in flops of the factorization
    best, tried = None, -1
    for limit in LENGTH_LIMITS:
        ahead = is_column & (lengths < limit)
        if (
            ahead.sum() == tried
            or float(lengths[ahead].max(initial=0)) ** 3 > 2 * worthwhile * other_work
        ):
            continue
        tried = ahead.sum()
        order = minimum_degree(lower, ahead & ~coupled)
        if (ahead & coupled).any():
            places = np.argsort(order)
            last = _last_column(lower, np.where(ahead, places, -1))
            order = np.argsort(np.where(is_column, places, np.maximum(places, last + 0.5)))
        analysis = Analysis(lower, order)
        if best is None or worthwhile * (analysis.flops + other_work) < best.flops + other_work:
            best = analysis
        if best.flops <= other_work:
            break
    assert best is not None
    return best


def early_rows(lower: Sparse, columns: int, order: Indices) -> Mask:
    """The unknowns that the order eliminates before one of their columns."""
    places = np.empty(lower.rows, int)
    places[order] = np.arange(lower.rows)
    return _last_column(lower, np.where(np.arange(lower.rows) < columns, places, -1)) > places


def _last_column(lower: Sparse, places: Indices) -> Indices:
    return np.maximum.reduceat(places[lower.indices], lower.indptr[:-1])
