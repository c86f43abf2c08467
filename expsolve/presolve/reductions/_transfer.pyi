from ...base.arrays import Floats, Indices
from ...check._plain import Plain
from ...check.vectors import Vectors

class Reduced:
    problem: Plain
    rows: Indices
    has_constant_cone: bool
    def forward(self, answer: Vectors) -> Vectors: ...
    def undo(self, answer: Vectors, x: Floats, ray: bool) -> Vectors: ...
