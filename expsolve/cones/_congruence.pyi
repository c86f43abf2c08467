from ..arrays import Floats, Indices

class Congruence:
    def __init__(
        self,
        orders: Indices,
        packed: Floats,
        firsts: Indices,
        starts: Indices,
        rows: Indices,
        columns: Indices,
    ) -> None: ...
    def work(self) -> float: ...
    def compute(self, weights: Floats, out: Floats) -> None: ...
