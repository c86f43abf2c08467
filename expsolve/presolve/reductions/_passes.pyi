from ...base.arrays import Floats, Indices, Mask
from ...domain import Cones
from ...problem import Problem
from ._stack import Stack

def reduce(
    problem: Problem, cones: Cones
) -> (
    tuple[Stack, float, tuple[Floats, Indices, Indices], tuple[Mask, Floats, Floats, Floats, Mask]]
    | None
): ...
