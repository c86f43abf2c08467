"""Chooses the elimination order of the reduced matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating each row after its columns
leaves a Cholesky factorization of the normal equations, which needs almost no regularization. So
as many columns go ahead of their rows as can without much more fill.
"""

import math
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from ..base.aside import Aside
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


def choose_order(matrix: ReducedMatrix, block_work: float, worthwhile: float) -> Analysis:
    """The dense blocks take `block_work` flops in any order.

    A less steady order is taken only for a speed-up of `worthwhile`.
    """
    other_work = 40 * matrix.lower.nnz + block_work + 2e5  # of an iteration, in flops
    trials = _Trials(matrix)
    try:
        limit = _steadiest_limit(trials, other_work, worthwhile)
        chosen = trials.get(_plain(limit))
        rescored, dissected = _Recipe(limit, limit != 0), _Recipe(limit, True, dissected=True)
        if chosen.flops > HEAVY * other_work and trials.can_afford(chosen):
            found = trials.get(dissected, then=rescored), trials.get(rescored)
            return min(chosen, *found, key=attrgetter("flops"))
        return chosen
    finally:
        trials.call_off()


class _Recipe(NamedTuple):
    """Of an order in which the columns shorter than `limit` go ahead of their rows."""

    limit: float
    by_fill: bool
    dissected: bool = False


def _plain(limit: float) -> _Recipe:
    """The fill score does best where no column has to go ahead."""
    return _Recipe(limit, by_fill=limit == 0)


class _Trials:
    """The orders that have been tried. Which are, does not depend on the number of threads."""

    def __init__(self, matrix: ReducedMatrix) -> None:
        self._lower, self._graph = matrix.lower, graph_of(matrix.lower)
        self.columns = Columns(matrix.lower, matrix.columns, matrix.first_row, matrix.end_row)
        self._found: dict[_Recipe, Analysis] = {}
        self._begun: dict[_Recipe, Aside[tuple[Analysis, float]]] = {}
        self._price = math.inf  # of the quickest search, in nanoseconds

    def get(self, recipe: _Recipe, then: _Recipe | None = None) -> Analysis:
        """Meanwhile a spare core begins on the order that is likely to be wanted `then`."""
        if recipe not in self._found:
            if then and then != recipe and then not in self._found and not self._begun:
                work = ENTRY_COST * self._lower.nnz
                self._begun[then] = Aside(partial(self._search, then), work)
            aside = self._begun.get(recipe)
            self._found[recipe], price = aside.result() if aside else self._search(recipe)
            self._price = min(self._price, price)
            self._begun.pop(recipe, None)
        return self._found[recipe]

    def call_off(self) -> None:
        while self._begun:
            self._begun.popitem()[1].close()

    def can_afford(self, best: Analysis) -> bool:
        return self._price < PAYBACK * (best.flops / 50 + 3 * best.nonzeros)

    def _search(self, recipe: _Recipe) -> tuple[Analysis, float]:
        limit, by_fill, dissected = recipe
        order, price = search(self._graph, self.columns.uncoupled(limit), by_fill, dissected)
        return Analysis(self._lower, self.columns.put_ahead(limit, order), self._graph), price


def _steadiest_limit(trials: _Trials, other_work: float, worthwhile: float) -> float:
    def work(limit: float, then: float | None = None) -> float:
        return trials.get(_plain(limit), None if then is None else _plain(then)).flops + other_work

    best, *others = _distinct_limits(trials.columns, math.cbrt(2 * worthwhile * other_work))
    if not others or work(best, then=others[-1]) <= (worthwhile + MARGIN) * other_work:
        return best
    if not trials.can_afford(trials.get(_plain(best))):
        return best
    # The freest order shows how much there is to gain, which spares trying those in between.
    for limit, following in zip(others, [*others[1:], None], strict=True):
        if work(best) <= max(worthwhile * work(others[-1]), (worthwhile + MARGIN) * other_work):
            break
        if work(best) > worthwhile * work(limit, then=following):
            best = limit
    trials.call_off()
    return best


def _distinct_limits(columns: Columns, longest: float) -> list[float]:
    """The limits that admit no column beyond `longest`, the least one for each set of columns."""
    limits = {}
    for limit in LENGTH_LIMITS:
        count, length = columns.shorter_than(limit)
        if length <= longest:
            limits[count] = limit
    return list(limits.values())
