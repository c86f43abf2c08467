from ..base.arrays import Floats, Indices
from ._storage import Storage

class Factorizer:
    def __init__(
        self, storage: Storage, indptr: Indices, indices: Indices, signs: Indices, threads: int
    ) -> None: ...
    def factor(self, values: Floats, shift: Floats, inflation: float, boost: float) -> int: ...
