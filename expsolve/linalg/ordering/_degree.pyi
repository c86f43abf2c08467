from ...base.arrays import Indices, Mask
from .graph import Graph

class QuotientGraph:
    visits: int
    def __init__(
        self, graph: Graph, first: Mask, dense: Indices, stages: Indices | None, by_fill: bool
    ) -> None: ...
    def eliminate_all(self) -> Indices: ...

def dense_rows(graph: Graph, first: Mask) -> Indices: ...
