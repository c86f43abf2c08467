"""All the steps from a problem to its scaled standard form, and back."""

from ..arrays import Floats
from ..forms import Vectors
from ..problem import Problem
from ..settings import Settings
from .equilibrate import Equilibration
from .standard import Standardization


class Presolved:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._standard = Standardization(problem)
        self.equilibrate = "ruiz" if settings.equilibrate == "auto" else settings.equilibrate
        self._scaled = Equilibration(self._standard.form, self.equilibrate)
        self.form, self.units = self._scaled.form, self._scaled.units

    def undo(self, x: Floats, z: Floats) -> Vectors:
        return self._standard.undo(*self._scaled.undo(x, z))
