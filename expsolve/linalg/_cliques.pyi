from ..base.arrays import Indices
from ._ldl import LDL

class Cliques:
    def __init__(self, ldl: LDL, starts: Indices, nodes: Indices) -> None: ...
