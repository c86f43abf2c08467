"""How fine the polygons on each level of the tree must be: Glineur's problem (9.6).

A tree of discs bounds a norm, two entries at a time. A disc with k steps is a regular polygon with
2^k sides, whose corners lie `1 / cos(pi / 2^k)` from its centre. The levels' factors multiply.
"""

import heapq
import math
from collections.abc import Sequence

_STEPS = range(3, 48)  # from the octagon to far beyond double precision


def level_counts(n: int) -> list[int]:
    """The discs on each level of the tree over n entries, from the leaves up."""
    counts = []
    while n > 1:
        counts.append(n // 2)
        n -= n // 2
    return counts


def optimal_steps(counts: Sequence[int], accuracy: float) -> tuple[int, ...]:
    """The steps per disc on each level that reach the accuracy with the least steps in all."""
    # Best first: a bound on the total, the steps of the first levels, their total, the budget left.
    queue: list[tuple[float, tuple[int, ...], int, float]] = [(0, (), 0, math.log1p(accuracy))]
    while True:
        _, chosen, total, budget = heapq.heappop(queue)
        if len(chosen) == len(counts):
            return chosen
        count, *above = counts[len(chosen) :]
        for steps in _STEPS:
            if (left := budget - _loss(steps)) > 0:
                spent = total + count * steps
                bound = spent + _fractional_total(above, left)
                heapq.heappush(queue, (bound, (*chosen, steps), spent, left))


def _loss(steps: int) -> float:
    """`-log cos(pi / 2^steps)`, without the cancellation."""
    return -math.log1p(-2 * math.sin(math.pi / 2 ** (steps + 1)) ** 2)


def _fractional_total(counts: Sequence[int], budget: float) -> float:
    """The least total if steps could be fractions and lost only `(pi / 2^steps)^2 / 2`."""
    share = budget / max(sum(counts), 1)  # every disc then gets the same
    return sum(count * math.log(math.pi**2 / (2 * count * share), 4) for count in counts)
