"""Fill-reducing orders of elimination."""

import numpy as np

from ...base.arrays import Indices, Mask
from ._degree import QuotientGraph
from ._graph import remainder
from .dissection import dissect
from .graph import Graph, Triangle, graph_of

# A row with this many times sqrt(n) entries is taken to fill in completely.
DENSE_ROW = 10.0


def minimum_degree(
    pattern: Triangle | Graph,
    first: Mask | None = None,
    by_fill: bool = False,
    dissected: bool = False,
) -> Indices:
    """The nodes, as int32, in an approximate minimum degree order with dense rows last.

    The nodes marked in `first`, no two of which may be adjacent, come before all others.
    `by_fill` ranks pivots by an estimate of their fill, which is often better and sometimes worse.
    `dissected` holds back the separators of a nested dissection, which takes several times as long.
    """
    graph = pattern if isinstance(pattern, Graph) else graph_of(pattern)
    degrees = graph.starts[1:] - graph.starts[:-1]
    n = len(degrees)
    first = np.zeros(n, bool) if first is None else np.ascontiguousarray(first, bool)
    if first.shape != (n,):
        raise ValueError(f"`first` has shape {first.shape}, but there are {n} nodes")

    is_dense = (degrees > DENSE_ROW * np.sqrt(n)) & ~first
    dense = is_dense.nonzero()[0]
    dense = dense[degrees[dense].argsort(kind="stable")]
    stages = np.zeros(n, np.int32)
    if dissected:
        kept = np.flatnonzero(~(first | is_dense)).astype(np.int32)
        stages[kept] = dissect(Graph(*remainder(*graph, first.view(np.uint8), kept)))
    quotient = QuotientGraph(*graph, first.view(np.uint8), is_dense.view(np.uint8), stages, by_fill)
    return np.concatenate([first.nonzero()[0], quotient.eliminate_all(), dense], dtype=np.int32)
