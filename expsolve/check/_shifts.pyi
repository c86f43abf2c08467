from ..base.arrays import Floats, Indices

class Shifts:
    def inside(self, k: int, t: float) -> bool: ...
    def least(self, count: int) -> Floats: ...

class ExponentialShifts(Shifts):
    def __init__(self, values: Floats, sizes: Floats, slack: Floats) -> None: ...

class PowerShifts(Shifts):
    def __init__(
        self,
        values: Floats,
        sizes: Floats,
        slack: Floats,
        starts: Indices,
        weights: Floats,
        factors: Floats,
    ) -> None: ...
