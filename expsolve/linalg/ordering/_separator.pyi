from ...base.arrays import Indices

def coarsen(
    starts: Indices,
    neighbours: Indices,
    strengths: Indices,
    weights: Indices,
    visits: Indices,
    heaviest: int,
) -> tuple[Indices, tuple[Indices, Indices, Indices, Indices]]: ...

class Bisection:
    def __init__(
        self, starts: Indices, neighbours: Indices, weights: Indices, sides: Indices
    ) -> None: ...
    def refine(self) -> float: ...
