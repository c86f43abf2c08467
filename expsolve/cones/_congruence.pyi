from ..arrays import Floats, Indices

class Congruence:
    def __init__(
        self,
        orders: Indices,
        firsts: Indices,
        starts: Indices,
        rows: Indices,
        columns: Indices,
        packed: Floats,
    ) -> None: ...
    def compute(self, weights: Floats, out: Floats) -> None: ...
