from ..base.arrays import Floats, Indices

class Congruence:
    work: Floats
    def __init__(
        self,
        orders: Indices,
        packed: Floats,
        firsts: Indices,
        starts: Indices,
        rows: Indices,
        columns: Indices,
    ) -> None: ...
    def scaled(self, k: int, root: Floats) -> Floats: ...
