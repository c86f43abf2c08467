from ...base.arrays import Floats

class Stack:
    def undo(self, x: Floats, multipliers: Floats, ray: bool) -> None: ...
