from ..base.arrays import Floats, Indices

class Congruence:
    slots: Indices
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
    def scaled(self, k: int, root: Floats) -> Floats: ...
    def compute(self, weights: Floats, out: Floats) -> None: ...
