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
    def pair(self, labels: Indices, label_count: int) -> tuple[Indices, Indices]: ...
    def work(self) -> float: ...
    def compute(self, weights: Floats, out: Floats) -> None: ...
