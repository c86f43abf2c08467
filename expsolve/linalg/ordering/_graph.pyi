from ...base.arrays import Indices
from .graph import Triangle

def adjacency(upper: Triangle) -> tuple[Indices, Indices]: ...
def remainder(
    starts: Indices, neighbours: Indices, first: Indices, kept: Indices
) -> tuple[Indices, Indices]: ...
