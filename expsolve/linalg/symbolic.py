"""What an order of elimination costs, found without forming the factor's pattern."""

import numpy as np

from ..base.arrays import Indices
from ._symbolic import column_counts, elimination_tree, inverse, postorder
from .ordering.graph import Graph, Triangle, graph_of


class Analysis:
    """The elimination tree and column counts of L, for eliminating `permutation[0]` first.

    Columns are renumbered in a postorder of the tree, which leaves the fill as it is:
    column `j` is node `permutation[j]`, has `counts[j]` entries with its diagonal, and is a child
    of `parent[j]`, or a root if that is -1. `nonzeros` sums the counts, `flops` their squares.
    Analyses of one matrix can share its `graph`.
    """

    def __init__(self, upper: Triangle, permutation: Indices, graph: Graph | None = None) -> None:
        self.upper = upper
        self.graph = graph or graph_of(upper)
        permutation = np.ascontiguousarray(permutation, np.int32)
        if permutation.shape != (len(upper.indptr) - 1,):
            raise ValueError("the permutation must list each node once")

        parent = elimination_tree(*self.graph, permutation, inverse(permutation))
        renumbered = postorder(parent)
        order = inverse(renumbered)
        self.permutation = permutation[order]
        self.parent = np.append(renumbered, np.int32(-1))[parent[order]]
        self.counts = column_counts(
            *self.graph, self.permutation, inverse(self.permutation), self.parent
        )
        self.nonzeros = int(self.counts.sum(dtype=np.int64))
        self.flops = float(np.square(self.counts, dtype=float).sum())
