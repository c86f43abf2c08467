from ..base.arrays import Indices, Mask
from ._family import Family

class Sweeps(Family):
    def __init__(self, starts: Indices, rotated: Mask) -> None: ...
