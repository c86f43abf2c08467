from ...arrays import Floats, Indices, Mask
from ...domain import Cones
from ...problem import Problem

class Stack:
    def undo(self, x: Floats, multipliers: Floats, ray: bool) -> None: ...

def reduce(
    problem: Problem, cones: Cones
) -> (
    tuple[Stack, float, tuple[Floats, Indices, Indices], tuple[Mask, Floats, Floats, Floats, Mask]]
    | None
): ...
