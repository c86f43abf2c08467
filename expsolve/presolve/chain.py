"""All the steps from a problem to its standard form, and back."""

from collections.abc import Callable
from typing import Protocol

from ..base.arrays import Floats
from ..check._plain import Plain
from ..check.vectors import Vectors
from ..domain import Kind
from ..problem import Problem
from ..result import Result
from ..settings import Settings
from ._standard import Standardization
from .form import StandardForm
from .reductions import Reductions


class Reformulation(Protocol):
    """A step from one problem to another. `undo` is also given rays, of any length."""

    problem: Plain

    def forward(self, answer: Vectors) -> Vectors: ...

    def undo(self, answer: Vectors) -> Vectors: ...


class Rearrangement(Protocol):
    """A step from one standard form to another."""

    form: StandardForm

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]: ...

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]: ...


def reformulations(problem: Plain) -> list[Reformulation]:
    """The steps to a problem with no quadratic rows, and with power cones of three entries only."""
    steps: list[Reformulation] = []
    if problem.quadratic_rows is not None:
        from .quadratic import QuadraticRowsAsCones

        steps.append(QuadraticRowsAsCones(problem))
        problem = steps[-1].problem
    has_powers = problem.has(Kind.POWER) or problem.has(Kind.POWER_DUAL)
    if has_powers and problem.table.cones.general_powers().any():
        from .powers import PowerTrees

        steps.append(PowerTrees(problem))
    return steps


def _has_faces(form: StandardForm) -> bool:
    """A linear program needs no interior, and a hyperbolicity cone's faces are not known."""
    return bool(len(form.cones)) and Kind.HYPERBOLIC not in form.cones.present


class Presolved:
    """The steps that few problems need are imported only for those."""

    def __init__(
        self,
        problem: Plain,
        settings: Settings,
        solve: Callable[[Problem], Result] | None = None,
        thorough: bool = False,
    ) -> None:
        """Given a way to `solve` linear programs, it looks for a face: see `always_zero`."""
        self._steps = reformulations(problem)
        problem = self._steps[-1].problem if self._steps else problem
        if (
            settings.presolve
            and problem.has(Kind.SECOND_ORDER)
            and len(problem.variables.cones)
            and problem.Q is None
        ):
            from .rotated_columns import RotatedColumns

            self._steps.append(RotatedColumns(problem))
            problem = self._steps[-1].problem
        self._reductions = Reductions(problem) if settings.presolve else None
        self._standard = Standardization(self._reductions.problem if self._reductions else problem)
        self.form = self._standard.form
        self._reducible = problem

        self._rearrangements: list[Rearrangement] = []
        worth_a_look = thorough or problem.has(Kind.PSD)
        if solve and settings.presolve and worth_a_look and _has_faces(self.form):
            from .always_zero import always_zero
            from .face import Face

            # Once only: each face within a face would square the size of the multipliers.
            if (w := always_zero(self.form, solve, thorough)) is not None:
                self._rearrangements.append(Face(self.form, w, settings.tol))
                self.form = self._rearrangements[-1].form
        self.on_a_face = bool(self._rearrangements)
        if problem.has(Kind.PSD):
            from .chordal import Decomposition
            from .completion import Completion
            from .lift import Lifting

            for step in (Completion, Lifting, Decomposition) if settings.presolve else (Lifting,):
                self._rearrangements.append(step(self.form))
                self.form = self._rearrangements[-1].form

    @property
    def removed(self) -> tuple[int, int]:
        """How many variables and rows the reductions took. A cone's variables count as rows too."""
        before = self._reducible
        after = self._reductions.problem if self._reductions else before
        rows = [len(p.b) + len(p.variables.cones.members) for p in (before, after)]
        return len(before.c) - len(after.c), rows[0] - rows[1]

    def forward(self, answer: Vectors) -> tuple[Floats, Floats]:
        """An answer's x and z in `form`, as nearly as a warm start needs them."""
        for step in self._steps:
            answer = step.forward(answer)
        x, z = self._standard.forward(
            self._reductions.forward(answer) if self._reductions else answer
        )
        for rearrangement in self._rearrangements:
            x, z = rearrangement.forward(x, z)
        return x, z

    def undo(self, x: Floats, z: Floats, ray: bool = False) -> Vectors:
        for rearrangement in reversed(self._rearrangements):
            x, z = rearrangement.undo(x, z, ray)
        answer = self._standard.undo(x, z)
        if self._reductions:
            answer = self._reductions.undo(answer, ray)
        for step in reversed(self._steps):
            answer = step.undo(answer)
        return answer
