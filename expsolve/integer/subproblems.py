"""The continuous solves of a search, and the best point that they have found."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..check._measures import Optimality
from ..check.answers import flattened, shown_primal
from ..check.vectors import Vectors
from ..check.verification import measured_point
from ..domain import Domain
from ..problem import NO_INTEGERS, Problem, altered
from ..result import Dual, Result, Status, Stop
from ..run.solving import Series
from ..run.watch import OutOfTimeError, Watch
from ..settings import NEAR_FACTOR, Settings

GRACE = 1.0  # seconds, for the check of a point that was found as the time ran out


class Point(NamedTuple):
    """A checked point of the problem as stated. `value` has the sign of minimization."""

    value: float
    result: Result
    measured: Optimality


class Subproblems:
    def __init__(self, problem: Problem, lifted: Problem, settings: Settings, watch: Watch) -> None:
        self._problem, self._lifted = problem, lifted
        self._settings, self._watch = settings, watch
        self._on_lifted, self._on_stated = Series(), Series()
        self.best: Point | None = None
        self.count = self.iterations = 0
        self.has_grace = False

    def lifted(self, values: Floats | None = None) -> Result:
        """With the integers held at these values, or else relaxed."""
        self.count += values is not None
        return self._solve(self._on_lifted, self._lifted, values)

    def stated(self, values: Floats | None = None) -> Result:
        return self._solve(self._on_stated, altered(self._problem, integers=NO_INTEGERS), values)

    def _solve(self, series: Series, problem: Problem, values: Floats | None) -> Result:
        if values is not None:
            variables, at = problem.variables, self._problem.integers
            held = Domain(variables.lower, variables.upper, variables.cones)
            held.lower[at] = held.upper[at] = values
            problem = altered(problem, variables=held)
        left = GRACE if self.has_grace else max(self._watch.time_limit - self._watch.seconds(), 0)
        result = series.solve(problem, self._settings.but(time_limit=left))
        self.iterations += result.iterations
        if result.stop == Stop.INTERRUPTED:
            raise KeyboardInterrupt
        if result.stop == Stop.TIME_LIMIT:
            raise OutOfTimeError
        return result

    def multipliers(self, result: Result) -> Floats | None:
        """Of the lifted problem's rows, from a solution or a certificate of infeasibility."""
        dual = result.dual or result.certificate
        y = flattened(self._lifted, None, dual).y if isinstance(dual, Dual) else None
        return y if y is not None and np.isfinite(y).all() else None

    @property
    def value(self) -> float:
        return self.best.value if self.best else math.inf

    def offer(self, values: Floats) -> Result:
        """Solve the problem as stated with these integers, and keep its point if it is the best."""
        problem, tol, result = self._problem, self._settings.tol, self.stated(values)
        if result.primal is None:
            return result
        x = flattened(problem, result.primal, None).x
        x[problem.integers] = values
        primal = shown_primal(problem, Vectors(x, x, x))
        measured = measured_point(problem, primal, tol)
        value = -measured.objective if problem.maximize else measured.objective
        error = measured.errors.primal
        if error is not None and error <= NEAR_FACTOR * tol and value < self.value:
            is_exact = result.status == Status.OPTIMAL and error <= tol
            status = Status.OPTIMAL if is_exact else Status.NEAR_OPTIMAL
            errors = result.errors._replace(primal=error)
            point = replace(result, primal=primal, objective=measured.objective)
            self.best = Point(value, replace(point, status=status, errors=errors), measured)
        return result
