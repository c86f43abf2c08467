"""All the steps from a problem to its scaled standard form, and back."""

from typing import Protocol

from ..arrays import Floats
from ..forms import Vectors
from ..problem import Problem
from ..settings import Settings
from .equilibrate import Equilibration
from .lift import Lifting
from .powers import PowerTrees
from .quadratic import QuadraticRowsAsCones
from .standard import Standardization


class Reformulation(Protocol):
    """A step from one problem to another. `undo` is also given rays, of any length."""

    problem: Problem

    @staticmethod
    def applies(problem: Problem) -> bool: ...

    def __init__(self, problem: Problem) -> None: ...

    def undo(self, answer: Vectors) -> Vectors: ...


REFORMULATIONS: list[type[Reformulation]] = [QuadraticRowsAsCones, PowerTrees]


class Presolved:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._steps: list[Reformulation] = []
        for step in REFORMULATIONS:
            if step.applies(problem):
                self._steps.append(step(problem))
                problem = self._steps[-1].problem
        self._standard = Standardization(problem)
        self.equilibrate = "ruiz" if settings.equilibrate == "auto" else settings.equilibrate
        self._lifted = Lifting(self._standard.form)
        self._scaled = Equilibration(self._lifted.form, self.equilibrate)
        self.form, self.units = self._scaled.form, self._scaled.units

    def undo(self, x: Floats, z: Floats) -> Vectors:
        answer = self._standard.undo(*self._lifted.undo(*self._scaled.undo(x, z)))
        for step in reversed(self._steps):
            answer = step.undo(answer)
        return answer
