"""All the steps from a problem to its standard form, and back."""

from typing import Protocol

from ..arrays import Floats
from ..forms import Vectors
from ..problem import Problem
from ..settings import Settings
from .chordal import Decomposition
from .lift import Lifting
from .powers import PowerTrees
from .quadratic import QuadraticRowsAsCones
from .reductions import Reductions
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
        self._reductions = Reductions(problem) if settings.presolve else None
        self._standard = Standardization(self._reductions.problem if self._reductions else problem)
        self._lifted = Lifting(self._standard.form)
        self._split = Decomposition(self._lifted.form) if settings.presolve else None
        self.form = (self._split or self._lifted).form

    def undo(self, x: Floats, z: Floats, ray: bool = False) -> Vectors:
        if self._split:
            x, z = self._split.undo(x, z)
        answer = self._standard.undo(*self._lifted.undo(x, z))
        if self._reductions:
            answer = self._reductions.undo(answer, ray)
        for step in reversed(self._steps):
            answer = step.undo(answer)
        return answer
