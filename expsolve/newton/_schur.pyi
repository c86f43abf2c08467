from ..base.arrays import Floats, Indices
from ..cones.semidefinite import Semidefinite
from ..linalg import Sparse
from ._reduced import Complement

class Elimination(Complement):
    def __init__(
        self,
        family: Semidefinite,
        rest: Sparse,
        coupling: Sparse,
        blocks: tuple[Indices, Indices],
        rows: Indices,
        columns: Indices,
        entries: Floats,
    ) -> None: ...
