from ..base.arrays import Indices
from .ordering.graph import Graph, Triangle

class Analysis:
    upper: Triangle
    graph: Graph
    permutation: Indices
    parent: Indices
    counts: Indices
    nonzeros: int
    flops: float
    def __init__(
        self, upper: Triangle, permutation: Indices, graph: Graph | None = None
    ) -> None: ...
