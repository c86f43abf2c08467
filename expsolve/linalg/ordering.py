"""Fill-reducing orders of elimination."""

import numpy as np

from expsolve.arrays import Indices, Mask
from expsolve.linalg._ordering import QuotientGraph
from expsolve.linalg.graph import Triangle, graph_of

# A row with this many times sqrt(n) entries is taken to fill in completely.
DENSE_ROW = 10.0


def minimum_degree(upper: Triangle, first: Mask | None = None) -> Indices:
    """The nodes, as int32, in an approximate minimum degree order with dense rows last.

    The nodes marked in `first`, no two of which may be adjacent, come before all others.
    """
    graph = graph_of(upper)
    degrees = np.diff(graph.starts)
    n = len(degrees)
    first = np.zeros(n, bool) if first is None else np.ascontiguousarray(first, bool)
    if first.shape != (n,):
        raise ValueError(f"`first` has shape {first.shape}, but there are {n} nodes")

    is_dense = (degrees > DENSE_ROW * np.sqrt(n)) & ~first
    dense = np.flatnonzero(is_dense)
    dense = dense[np.argsort(degrees[dense], kind="stable")]
    quotient = QuotientGraph(*graph, first.view(np.uint8), is_dense.view(np.uint8))
    del graph  # the quotient graph has its own copy
    return np.concatenate([np.flatnonzero(first), quotient.eliminate_all(), dense], dtype=np.int32)
