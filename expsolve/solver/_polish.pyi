from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..newton.system import NewtonSystem

def polish(
    embedding: Embedding, newton: NewtonSystem, worst: float
) -> tuple[Point, float] | None: ...
