from ..base.arrays import Floats
from ..check._plain import Plain
from ..check.vectors import Vectors
from .form import StandardForm

class Standardization:
    form: StandardForm
    def __init__(self, problem: Plain) -> None: ...
    def forward(self, answer: Vectors) -> tuple[Floats, Floats]: ...
    def undo(self, x: Floats, z: Floats) -> Vectors: ...
