"""Fill-reducing orders of elimination."""

import numpy as np

from ...base.arrays import Indices, Mask
from ._degree import QuotientGraph, dense_rows
from ._graph import remainder
from .graph import Graph, Triangle, graph_of


def minimum_degree(
    pattern: Triangle | Graph,
    first: Mask | None = None,
    by_fill: bool = False,
    dissected: bool = False,
) -> Indices:
    return search(pattern, first, by_fill, dissected)[0]


def search(
    pattern: Triangle | Graph, first: Mask | None, by_fill: bool, dissected: bool
) -> tuple[Indices, float]:
    """The nodes, as int32, in an approximate minimum degree order with dense rows last; and about
    how many nanoseconds that took.

    The nodes marked in `first`, no two of which may be adjacent, come before all others.
    `by_fill` ranks pivots by an estimate of their fill, which is often better and sometimes worse.
    `dissected` holds back the separators of a nested dissection, which takes several times as long.
    """
    graph = pattern if isinstance(pattern, Graph) else graph_of(pattern)
    n = len(graph.starts) - 1
    first = np.zeros(n, bool) if first is None else np.ascontiguousarray(first, bool)
    if first.shape != (n,):
        raise ValueError(f"`first` has shape {first.shape}, but there are {n} nodes")

    dense, stages = dense_rows(graph, first), None
    if dissected:
        from .dissection import dissect

        stages, aside = np.zeros(n, np.int32), first.copy()
        aside[dense] = True
        kept = np.flatnonzero(~aside).astype(np.int32)
        stages[kept] = dissect(Graph(*remainder(*graph, first.view(np.uint8), kept)))
    elimination = QuotientGraph(graph, first, dense, stages, by_fill)
    return elimination.eliminate_all(), elimination.visits
