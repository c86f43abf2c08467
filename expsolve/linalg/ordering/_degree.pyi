from ...base.arrays import Indices

class QuotientGraph:
    def __init__(
        self,
        starts: Indices,
        neighbours: Indices,
        first: Indices,
        dense: Indices,
        stages: Indices,
        by_fill: bool,
    ) -> None: ...
    def eliminate_all(self) -> Indices: ...
