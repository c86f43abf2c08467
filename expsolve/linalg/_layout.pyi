from ..base.arrays import Floats, Indices
from ._symbolic import Analysis

class Layout:
    node_of: Indices
    firsts: Indices
    column_starts: Indices
    parent: Indices
    tops: Indices
    shorts: int
    blocks: int
    def __init__(self, analysis: Analysis) -> None: ...

def subtree_sums(parent: Indices, weights: Floats) -> Floats: ...
