"""Chooses the elimination order of the reduced matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating each row after its columns
leaves a Cholesky factorization of the normal equations, which needs almost no regularization. So
as many columns go ahead of their rows as can without much more fill.
"""

import math
from operator import attrgetter

from ..linalg import Analysis
from ..linalg.ordering.degree import search
from ..linalg.ordering.graph import graph_of
from ._columns import Columns
from ._reduced import ReducedMatrix

LENGTH_LIMITS = (math.inf, 30, 10, 0)  # of the columns that go ahead, from the steadiest order down
# A search for an order costs several iterations. Another score of the pivots, and then nested
# dissection, pay once a factorization is this many times the other work of an iteration.
HEAVY = 30
PAYBACK = 6  # factorizations, whose time another search may take
MARGIN = 1.5  # by which the best conceivable speed-up must exceed a worthwhile one


def choose_order(matrix: ReducedMatrix, block_work: float, worthwhile: float) -> Analysis:
    """The dense blocks take `block_work` flops in any order.

    A less steady order is taken only for a speed-up of `worthwhile`.
    """
    lower = matrix.lower
    graph, known = graph_of(lower), Columns(lower, matrix.columns, matrix.first_row, matrix.end_row)
    other_work = 40 * lower.nnz + block_work + 2e5  # of an iteration, in flops of the factorization

    prices: list[float] = []

    def is_affordable(best: Analysis) -> bool:
        return min(prices) < PAYBACK * (best.flops / 50 + 3 * best.nonzeros)

    def analyse(limit: float, by_fill: bool, dissected: bool = False) -> Analysis:
        """Of an order in which the columns shorter than `limit` go ahead of their rows."""
        order, nanoseconds = search(graph, known.uncoupled(limit), by_fill, dissected)
        prices.append(nanoseconds)
        return Analysis(lower, known.put_ahead(limit, order), graph)

    tried: dict[float, Analysis] = {}

    def work(limit: float) -> float:
        """The fill score does best where no column has to go ahead."""
        if limit not in tried:
            tried[limit] = analyse(limit, by_fill=limit == 0)
        return tried[limit].flops + other_work

    limits = _distinct_limits(known, math.cbrt(2 * worthwhile * other_work))
    best = limits[0]
    for limit in limits:
        if work(best) <= (worthwhile + MARGIN) * other_work:
            break
        if len(tried) == 1 and not is_affordable(tried[best]):
            break
        # The freest order shows how much there is to gain, which spares trying those in between.
        if work(best) <= worthwhile * work(limits[-1]):
            break
        if work(best) > worthwhile * work(limit):
            best = limit
    chosen = tried[best]
    for by_fill, dissected in ((best != 0, False), (True, True)):
        if chosen.flops > HEAVY * other_work and is_affordable(chosen):
            chosen = min(chosen, analyse(best, by_fill, dissected), key=attrgetter("flops"))
    return chosen


def _distinct_limits(columns: Columns, longest: float) -> list[float]:
    """The limits that admit no column beyond `longest`, the least one for each set of columns."""
    limits = {}
    for limit in LENGTH_LIMITS:
        count, length = columns.shorter_than(limit)
        if length <= longest:
            limits[count] = limit
    return list(limits.values())
