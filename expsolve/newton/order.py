"""Chooses the elimination order of the reduced matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating each row after its columns
leaves a Cholesky factorization of the normal equations, which needs almost no regularization. So
as many columns go ahead of their rows as can without much more fill.
"""

import math
from functools import partial
from operator import attrgetter

from ..base.aside import Aside, pays_aside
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
ENTRY_COST = 50  # nanoseconds of a search
MARGIN = 1.5  # by which the best conceivable speed-up must exceed a worthwhile one


# How an order is sought: the columns shorter than a limit go ahead of their rows; whether pivots
# are scored by their fill; and whether the graph is dissected.
_Recipe = tuple[float, bool, bool]


def choose_order(matrix: ReducedMatrix, block_work: float, worthwhile: float) -> Analysis:
    """The dense blocks take `block_work` flops in any order.

    A less steady order is taken only for a speed-up of `worthwhile`.
    """
    other_work = 40 * matrix.lower.nnz + block_work + 2e5  # of an iteration, in flops
    trials = _Trials(matrix)
    try:
        limit, chosen = _steadiest(trials, other_work, worthwhile)
        if chosen.flops > HEAVY * other_work and trials.can_afford(chosen):
            trials.call_off()
            rescored, dissected = (limit, limit != 0, False), (limit, True, True)
            found = trials.get(dissected, then=rescored), trials.get(rescored, then=rescored)
            return min(chosen, *found, key=attrgetter("flops"))
        return chosen
    finally:
        trials.call_off()


class _Trials:
    """The orders that have been tried. Which are, does not depend on the number of threads."""

    def __init__(self, matrix: ReducedMatrix) -> None:
        self._lower, self._graph = matrix.lower, graph_of(matrix.lower)
        self.columns = Columns(matrix.lower, matrix.columns, matrix.first_row, matrix.end_row)
        self._found: dict[_Recipe, Analysis] = {}
        self._begun: dict[_Recipe, Aside[tuple[Analysis, float]]] = {}
        self._price = math.inf  # of the quickest search, in nanoseconds

    def get(self, recipe: _Recipe, then: _Recipe) -> Analysis:
        """Meanwhile a spare core begins on the order that is likely to be wanted `then`."""
        if recipe not in self._found:
            work = ENTRY_COST * self._lower.nnz
            if pays_aside(work) and not (self._begun or then == recipe or then in self._found):
                self._begun[then] = Aside(partial(self._search, then), work)
            aside = self._begun.get(recipe)
            self._found[recipe], price = aside.result() if aside else self._search(recipe)
            self._price = min(self._price, price)
            self._begun.pop(recipe, None)
        return self._found[recipe]

    def plain(self, limit: float, then: float) -> Analysis:
        """The fill score does best where no column has to go ahead."""
        return self.get((limit, limit == 0, False), (then, then == 0, False))

    def call_off(self) -> None:
        while self._begun:
            self._begun.popitem()[1].close()

    def can_afford(self, best: Analysis) -> bool:
        return self._price < PAYBACK * (best.flops / 50 + 3 * best.nonzeros)

    def _search(self, recipe: _Recipe) -> tuple[Analysis, float]:
        limit, by_fill, dissected = recipe
        order, price = search(self._graph, self.columns.uncoupled(limit), by_fill, dissected)
        return Analysis(self._lower, self.columns.put_ahead(limit, order), self._graph), price


def _steadiest(trials: _Trials, other_work: float, worthwhile: float) -> tuple[float, Analysis]:
    """The highest limit on which no lower one is a worthwhile gain, and its order."""
    limits = _distinct_limits(trials.columns, math.cbrt(2 * worthwhile * other_work))
    best, freest = limits[0], limits[-1]
    chosen = trials.plain(best, then=freest)
    for k, limit in enumerate(limits[1:], 1):
        work = chosen.flops + other_work
        if work <= (worthwhile + MARGIN) * other_work or (k == 1 and not trials.can_afford(chosen)):
            break
        # The freest order shows how much there is to gain, which spares trying those in between.
        if work <= worthwhile * (trials.plain(freest, then=freest).flops + other_work):
            break
        other = trials.plain(limit, then=limits[min(k + 1, len(limits) - 1)])
        if work > worthwhile * (other.flops + other_work):
            best, chosen = limit, other
    return best, chosen


def _distinct_limits(columns: Columns, longest: float) -> list[float]:
    """The limits that admit no column beyond `longest`, the least one for each set of columns."""
    limits = {}
    for limit in LENGTH_LIMITS:
        count, length = columns.shorter_than(limit)
        if length <= longest:
            limits[count] = limit
    return list(limits.values())
