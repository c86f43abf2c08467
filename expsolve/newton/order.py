"""Chooses the elimination order of the reduced matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating each row after its columns
leaves a Cholesky factorization of the normal equations, which needs almost no regularization. So
as many columns go ahead of their rows as can without much more fill.
"""

from functools import cache, partial
from operator import attrgetter

import numpy as np

from ..base.arrays import Indices, Mask, row_lengths
from ..linalg import Analysis, minimum_degree
from ..linalg._products import Sparse
from ..linalg._symbolic import inverse
from ..linalg.ordering.graph import Graph, graph_of

LENGTH_LIMITS = (np.inf, 30, 10, 0)  # of the columns that go ahead, from the steadiest order down
# A search for an order costs several iterations. Another score of the pivots, and then nested
# dissection, pay once a factorization is this many times the other work of an iteration.
SECOND_SCORE, DISSECTION = 40, 100
MARGIN = 1.5  # by which the best conceivable speed-up must exceed a worthwhile one


def choose_order(lower: Sparse, columns: int, first_row: int, worthwhile: float) -> Analysis:
    """The unknowns up to `columns` are columns, and those from `first_row` on are rows.

    A less steady order is taken only for a speed-up of `worthwhile`.
    """
    lengths = np.bincount(lower.indices[lower.indptr[first_row] :], minlength=lower.rows)[:columns]
    other_work = 40 * len(lower.indices) + 2e6  # of an iteration, in flops of the factorization
    limits = _distinct_limits(lengths, np.cbrt(2 * worthwhile * other_work))
    analyse = cache(partial(_analyse, lower, graph_of(lower), first_row, lengths))

    def work(limit: float) -> float:
        """The fill score does best where no column has to go ahead."""
        return analyse(limit, limit == 0).flops + other_work

    best = limits[0]
    for limit in limits[1:]:
        if work(best) <= (worthwhile + MARGIN) * other_work:
            break
        # The freest order shows how much there is to gain, which spares trying those in between.
        if work(best) <= worthwhile * work(limits[-1]):
            break
        if work(best) > worthwhile * work(limit):
            best = limit
    chosen = analyse(best, best == 0)
    if chosen.flops > SECOND_SCORE * other_work:
        chosen = min(chosen, analyse(best, by_fill=best != 0), key=attrgetter("flops"))
    if chosen.flops > DISSECTION * other_work:
        chosen = min(chosen, analyse(best, by_fill=True, dissected=True), key=attrgetter("flops"))
    return chosen


def _distinct_limits(lengths: Indices, longest: float) -> list[float]:
    """The limits that admit no column beyond `longest`, the least one for each set of columns."""
    limits = {}
    for limit in LENGTH_LIMITS:
        admitted = lengths[lengths < limit]
        if admitted.max(initial=0) <= longest:
            limits[len(admitted)] = limit
    return list(limits.values())


def _analyse(
    lower: Sparse,
    graph: Graph,
    first_row: int,
    lengths: Indices,
    limit: float,
    by_fill: bool,
    dissected: bool = False,
) -> Analysis:
    """Of an order in which the columns shorter than `limit` go ahead of their rows."""
    is_column = np.arange(lower.rows) < len(lengths)
    ahead = np.zeros(lower.rows, bool)
    ahead[: len(lengths)] = lengths < limit
    coupled = row_lengths(lower) > 1
    coupled |= np.bincount(lower.indices[: lower.indptr[first_row]], minlength=lower.rows) > 1
    order = minimum_degree(graph, ahead & ~coupled, by_fill, dissected)
    if (ahead & coupled).any():
        places = inverse(order)
        last = _last_column(lower, np.where(ahead, places, -1))
        order = np.argsort(np.where(is_column, places, np.maximum(places, last + 0.5)))
    return Analysis(lower, order, graph)


def early_rows(lower: Sparse, columns: int, order: Indices) -> Mask:
    """The unknowns that the order eliminates before one of their columns."""
    places = inverse(order)
    return _last_column(lower, np.where(np.arange(lower.rows) < columns, places, -1)) > places


def _last_column(lower: Sparse, places: Indices) -> Indices:
    return np.maximum.reduceat(places[lower.indices], lower.indptr[:-1])
