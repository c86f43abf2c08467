"""A whole solve: presolve, iterate, check, and report."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..check.answers import shown_dual, shown_primal
from ..check.restatement import Restatement
from ..check.vectors import Vectors
from ..newton.kkt import KKT
from ..presolve.chain import Presolved
from ..problem import Problem
from ..result import Iteration, Result, Seconds, Status, Stop
from ..settings import NEAR_FACTOR, Settings
from ..solver._stopping import Progress
from ..solver.driver import Driver
from ..solver.methods.method import Step
from ..solver.recovery import Recovery, Trouble
from . import header
from .reconciler import Reconciler
from .referee import SOLVED, Referee
from .watch import Watch

Callback = Callable[[Iteration], object]


def asks_to_stop(reply: object) -> bool:
    """Only a bool counts: a callback may end in `file.write`, which returns a number."""
    return reply is True or reply is np.True_


def _noise_note(count: int) -> str:
    rows = "1 row is" if count == 1 else f"{count} rows are"
    return f"{rows} only rounding noise, and not enforced" if count else ""


class Run:
    """After `result`, `solution` has the vectors if they are a solution."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        earlier: Vectors | None = None,
        kkt: KKT | None = None,
        callback: Callback | None = None,
        watch: Watch | None = None,
    ) -> None:
        """An `earlier` solution is begun from, and the `kkt` of an earlier run is used up."""
        self._watch = watch = watch or Watch(settings.time_limit)
        self._problem, self._callback = problem, callback
        watch.enter("in presolve")
        self._settings, self._searched_for_face = settings, False
        restated = Restatement(problem, settings.tol)
        presolved = Presolved(restated.problem, settings, self._solve_linear)
        start = None if earlier is None else presolved.forward(restated.turn(earlier))
        self._reconciler = Reconciler(restated.problem, settings.tol)
        self._first_note = _noise_note(len(restated.noise))
        if watch.say and settings.presolve:
            watch.say(header.reductions(*presolved.removed))
        watch.enter("choosing an order of elimination")
        self._driver = Driver(presolved.form, settings, start, kkt)
        if watch.say:
            watch.say(header.factor(self.kkt.analysis))
        watch.enter("iterating")
        self._recovery = Recovery(self._driver)
        self._centrality = settings.log_centrality or settings.method != "mehrotra"
        self._referee = Referee(restated, settings.tol)
        self._referee.presolved = presolved
        self._log: list[Iteration] = []
        self._vanished = False
        self.solution: Vectors | None = None
        self._setup_seconds = watch.seconds()

    @property
    def kkt(self) -> KKT:
        return self._driver.newton.kkt

    def iterate(self) -> Stop:
        referee, (step, progress) = self._referee, self._driver.start()
        step, trouble = Step(note=self._first_note), None
        while True:
            settled = referee.accepts(self._driver, progress)
            asked_to_stop = self._record(step, progress)
            spent = trouble or self._recovery.falters(step)
            if settled or spent:
                referee.polish(self._driver, progress)
            if settled or (spent and self._can_rest()):
                return Stop.CONVERGED
            if asked_to_stop:
                return Stop.INTERRUPTED
            if len(self._log) - 1 == self._driver.settings.max_iter:
                return Stop.ITERATION_LIMIT
            if self._watch.seconds() >= self._watch.time_limit:
                return Stop.TIME_LIMIT
            if (note := self._treat(trouble, progress)) is None:
                optimal = referee.finding().status == Status.OPTIMAL
                return Stop.CONVERGED if optimal else Stop.STALLED
            step, progress = self._driver.step()
            trouble = self._recovery.diagnose(step, progress)
            step = step._replace(note=note) if note else step

    def _can_rest(self) -> bool:
        return self._referee.is_content() and not self._referee.is_adrift(self._driver)

    def _treat(self, trouble: Trouble | None, progress: Progress) -> str | None:
        """The note of a remedy, empty if none is needed, or None if none is left."""
        referee, problem = self._referee, self._reconciler.problem
        if (ray := referee.certifier.contradiction) and self._reconciler.ease(ray):
            self._restart(Presolved(self._reconciler.problem, self._settings))
            return "a restart, with rounded data made consistent"
        in_vain = trouble or progress.optimal < self._settings.tol / NEAR_FACTOR
        on_trial = referee.presolved.on_a_face and not self._searched_for_face
        if on_trial and in_vain and not referee.is_content():  # its multipliers do not carry back
            self._restart(Presolved(problem, self._settings))
            return "a restart with the whole cones"
        if not trouble:
            return ""
        self._vanished |= self._driver.vanishing
        note = self._recovery.treat(trouble, has_fallback=referee.has_fallback)
        if note is not None or self._searched_for_face:
            return note
        self._searched_for_face = True
        presolved = Presolved(problem, self._settings, self._solve_linear, thorough=True)
        if not presolved.on_a_face:
            return None
        self._restart(presolved)
        return "a restart without the entries that are always zero"

    def _restart(self, presolved: Presolved) -> None:
        self._referee.presolved, self._driver = presolved, Driver(presolved.form, self._settings)
        self._recovery = Recovery(self._driver)
        self._driver.start()

    def _solve_linear(self, problem: Problem) -> Result:
        left = max(self._watch.time_limit - self._watch.seconds(), 0)
        run = Run(problem, Settings(time_limit=left if left < math.inf else None))
        return run.result(run.iterate())

    def _record(self, step: Step, progress: Progress) -> bool:
        """Log the point and pass the line on. Tells whether the callback asks to stop."""
        sense, at = -1.0 if self._problem.maximize else 1.0, self._driver.embedding
        line = progress.line(len(self._log), sense, step, self._watch.seconds())
        if self._centrality:
            line = line._replace(proximity=at.proximity(at.point), potential=at.potential(at.point))
        self._log.append(line)
        if self._watch.say:
            self._watch.enter("iterating")
        return self._callback is not None and asks_to_stop(self._callback(line))

    def _is_ill_posed(self, status: Status, stop: Stop) -> bool:
        could_be_squeezed = self.solution and not self._driver.embedding.cones.symmetric
        if could_be_squeezed and self._driver.drifting:
            from ..presolve.propagation import squeezes_an_exponential

            return squeezes_an_exponential(self._referee.presolved.form)
        return status == Status.UNKNOWN and stop == Stop.STALLED and self._vanished

    def result(self, stop: Stop) -> Result:
        problem, finding = self._problem, self._referee.finding()
        answer = finding.answer
        self.solution = answer if finding.status in SOLVED else None
        if self._is_ill_posed(finding.status, stop):
            finding, self.solution = finding._replace(status=Status.ILL_POSED), None
        vectors: dict[str, Any]
        if finding.status == Status.PRIMAL_INFEASIBLE:
            vectors = {"certificate": shown_dual(problem, answer)}
        elif finding.status == Status.DUAL_INFEASIBLE:
            vectors = {"certificate": shown_primal(problem, answer)}
        else:
            vectors = {
                "primal": shown_primal(problem, answer),
                "dual": shown_dual(problem, answer, -1.0 if problem.maximize else 1.0),
            }
        return Result(
            problem=problem.name,
            status=finding.status,
            stop=stop,
            objective=finding.objective,
            dual_objective=finding.dual_objective,
            iterations=max(len(self._log) - 1, 0),
            errors=finding.errors,
            seconds=Seconds(0.0, self._setup_seconds, self._watch.seconds() - self._setup_seconds),
            settings=vars(self._driver.settings)
            | ({"init": "warm"} if self._driver.earlier else {}),
            names=problem.names,
            log=self._log,
            **vectors,
        )


def unstarted(problem: Problem, settings: Settings, seconds: float) -> Result:
    """Of a run whose time was up before it had a point."""
    finding = Referee(Restatement(problem, settings.tol), settings.tol).finding()
    return Result(
        problem=problem.name,
        status=finding.status,
        stop=Stop.TIME_LIMIT,
        objective=finding.objective,
        dual_objective=finding.dual_objective,
        iterations=0,
        errors=finding.errors,
        seconds=Seconds(0.0, seconds, 0.0),
        settings=vars(settings.resolved()),
        names=problem.names,
        log=[],
        primal=shown_primal(problem, finding.answer),
        dual=shown_dual(problem, finding.answer),
    )
