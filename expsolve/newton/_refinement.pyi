from ..embedding._point import Point
from ..embedding.equations import Embedding

class System: ...

class Refinement:
    first_error: float
    changed: bool
    solves: int
    def __init__(self, embedding: Embedding) -> None: ...

    # For compiled callers only.
    def restart(self) -> None: ...
    def refine(self, system: System, rhs: Point, direction: Point, accuracy: float) -> float: ...
