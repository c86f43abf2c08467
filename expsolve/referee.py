"""Decides what may be claimed. No verdict passes without a check on the problem's own data."""

import math
from typing import NamedTuple

import numpy as np

from .forms import Vectors
from .measures import Measures
from .presolve.chain import Presolved
from .problem import Problem
from .result import Errors, Status
from .settings import NEAR_FACTOR
from .solver.point import Point
from .solver.stopping import Progress


class Finding(NamedTuple):
    status: Status
    answer: Vectors
    errors: Errors
    objective: float | None = None
    dual_objective: float | None = None


class Referee:
    """Watches the iterates, checks the promising ones, and remembers the best."""

    def __init__(self, problem: Problem, presolved: Presolved, tol: float) -> None:
        self._measures, self._presolved, self._tol = Measures(problem), presolved, tol
        self._best = (math.inf, np.zeros_like(presolved.form.c), np.zeros_like(presolved.form.h))
        self._verdict: Finding | None = None

    def accepts(self, point: Point, progress: Progress) -> bool:
        """Whether this point settles the problem."""
        tol, estimate = self._tol, progress.optimal
        if estimate < self._best[0]:
            candidate = (estimate, point.x / point.tau, point.z / point.tau)
            if estimate <= tol:
                finding = self._as_solution(*candidate)
                if finding.status == Status.OPTIMAL:
                    self._verdict = finding
                    return True
                candidate = (finding.errors.worst, *candidate[1:])
            self._best = min(self._best, candidate, key=lambda entry: entry[0])
        if progress.infeasible <= tol:
            ray = self._presolved.undo(point.x, point.z)
            gain, error = self._measures.infeasibility(ray)
            if error <= tol:
                errors = Errors(None, error, None)
                self._verdict = Finding(Status.PRIMAL_INFEASIBLE, ray.over(gain), errors)
                return True
        if progress.unbounded <= tol:
            ray = self._presolved.undo(point.x, point.z)
            gain, error = self._measures.unboundedness(ray)
            if error <= tol:
                errors = Errors(error, None, None)
                self._verdict = Finding(Status.DUAL_INFEASIBLE, ray.over(gain), errors)
                return True
        return False

    def finding(self) -> Finding:
        return self._verdict or self._as_solution(*self._best)

    def _as_solution(self, estimate: float, x: np.ndarray, z: np.ndarray) -> Finding:
        answer = self._presolved.undo(x, z)
        objective, dual_objective, errors = self._measures.optimality(answer)
        error, status = max(errors.worst, estimate), Status.UNKNOWN
        if error <= NEAR_FACTOR * self._tol:
            status = Status.OPTIMAL if error <= self._tol else Status.NEAR_OPTIMAL
        return Finding(status, answer, errors, objective, dual_objective)
