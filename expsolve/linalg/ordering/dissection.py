"""Nested dissection: small sets of nodes that cut a graph in two, and then each half."""

from contextlib import closing

import numpy as np

from ...base._team import checkpoint
from ...base.arrays import Indices
from ...base.aside import Aside
from ._graph import remainder
from ._separator import Bisection, coarsen
from .graph import Graph

LEVELS = 5  # below these, minimum degree does about as well
SMALLEST_PIECE = 200
COARSEST = 100  # nodes
SLOWEST_COARSENING = 0.9
SEEDS = 20
SEPARATOR = 2
EDGE_COST = 100  # nanoseconds


def dissect(graph: Graph, levels: int = LEVELS) -> Indices:
    """The stage of each node: `levels` in the first separator, and so on down to 0 in none."""
    n = len(graph.starts) - 1
    stages = np.zeros(n, np.int32)
    if levels == 0 or n < SMALLEST_PIECE:
        return stages
    strengths, weights = np.ones(len(graph.neighbours), np.int32), np.ones(n, np.int32)
    sides = _bisect(graph, strengths, weights, np.random.default_rng(0))
    stages[sides == SEPARATOR] = levels

    def of_side(side: int) -> Indices:
        nodes = np.flatnonzero(sides == side).astype(np.int32)
        return dissect(Graph(*remainder(*graph, np.zeros(n, np.uint8), nodes)), levels - 1)

    if levels > 1:
        # Only the first two halves go side by side: below them the other core is busy.
        work = EDGE_COST * len(graph.neighbours) * (levels == LEVELS)
        with closing(Aside(lambda: of_side(1), work)) as other:
            stages[sides == 0] = of_side(0)
            stages[sides == 1] = other.result()
    return stages


def _bisect(
    graph: Graph, strengths: Indices, weights: Indices, rng: np.random.Generator
) -> Indices:
    """The side of each node. Those of a coarser graph are carried over, and then refined."""
    n = len(weights)
    checkpoint()
    if n > COARSEST:
        visits, heaviest = rng.permutation(n).astype(np.int32), 2 * weights.sum() // COARSEST
        coarse_of, coarse = coarsen(*graph, strengths, weights, visits, int(heaviest))
        if len(coarse[0]) < SLOWEST_COARSENING * n:
            sides = _bisect(Graph(*coarse[:2]), *coarse[2:], rng)[coarse_of]
            if (sides == 0).any():  # or else the coarse graph was too dense to cut
                Bisection(*graph, weights, sides).refine()
                return sides
    # Refinement grows side 0 from a separator of a single node.
    tries = np.ones((SEEDS, n), np.uint8)
    tries[np.arange(SEEDS), rng.integers(n, size=SEEDS)] = SEPARATOR
    return min(tries, key=lambda sides: Bisection(*graph, weights, sides).refine())
