"""Decides what may be claimed. No verdict passes without a check on the problem's own data."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .arrays import Floats
from .forms import Vectors
from .measures import Measures, limits_cross
from .presolve.chain import Presolved
from .problem import Problem
from .result import Errors, Status
from .settings import NEAR_FACTOR
from .solver.driver import Driver
from .solver.stopping import Progress


class Finding(NamedTuple):
    status: Status
    answer: Vectors
    errors: Errors
    objective: float | None = None
    dual_objective: float | None = None


class _Candidate(NamedTuple):
    error: float
    x_and_z: Callable[[], tuple[Floats, Floats]]


class Referee:
    """Watches the iterates, checks the promising ones, and remembers the best."""

    def __init__(self, problem: Problem, presolved: Presolved, tol: float) -> None:
        self._measures, self._presolved, self._tol = Measures(problem), presolved, tol
        self._plainly_infeasible = limits_cross(problem)
        form = presolved.form
        self._best = _Candidate(math.inf, lambda: (np.zeros_like(form.c), np.zeros_like(form.h)))
        self._unchecked: list[_Candidate] = []
        self._verdict: Finding | None = None
        self._doubtful_certificate: Finding | None = None

    def accepts(self, driver: Driver, progress: Progress) -> bool:
        """Whether the driver's point settles the problem."""
        if not driver.seeks_certificate:
            self._consider_solution(driver, progress.optimal)
        if self._verdict and progress.drifting:
            from .presolve.propagation import squeezes_an_exponential

            if squeezes_an_exponential(self._presolved.form):
                self._verdict = self._verdict._replace(status=Status.ILL_POSED)
        worth_a_look = self._tol**0.5 if progress.kappa_settled else self._tol
        if progress.infeasible <= worth_a_look or self._plainly_infeasible:
            self._consider_certificate(driver, progress, Status.PRIMAL_INFEASIBLE)
        if progress.unbounded <= worth_a_look:
            self._consider_certificate(driver, progress, Status.DUAL_INFEASIBLE)
        if progress.leans_to_optimum:
            self._doubtful_certificate = None
        return self._verdict is not None

    def has_fallback(self) -> bool:
        """Whether stopping now would still give a checked answer."""
        return self.finding().status.is_verdict

    def finding(self) -> Finding:
        if self._verdict:
            return self._verdict
        while self._unchecked:
            self._check(self._unchecked.pop())
        best = self._as_solution(self._best)
        return best if best.status.is_verdict else self._doubtful_certificate or best

    def _consider_solution(self, driver: Driver, estimate: float) -> None:
        """The full check is dear, so points that are merely near wait until one is needed."""
        if estimate >= min(held.error for held in (self._best, *self._unchecked)):
            return
        if not math.isfinite(estimate):
            return
        candidate = _Candidate(estimate, driver.snapshot())
        if estimate <= self._tol:
            self._check(candidate)
        else:
            near = [held for held in self._unchecked if held.error <= NEAR_FACTOR * self._tol]
            self._unchecked = [*near[-2:], candidate]

    def _check(self, candidate: _Candidate) -> None:
        finding = self._as_solution(candidate)
        error = max(finding.errors.worst, candidate.error)
        if error <= self._best.error:
            self._best = candidate._replace(error=error)
        if finding.status == Status.OPTIMAL:
            self._verdict = finding

    def _as_solution(self, candidate: _Candidate) -> Finding:
        answer = self._presolved.undo(*candidate.x_and_z())
        objective, dual_objective, errors = self._measures.optimality(answer)
        error, status = max(errors.worst, candidate.error), Status.UNKNOWN
        if error <= NEAR_FACTOR * self._tol:
            status = Status.OPTIMAL if error <= self._tol else Status.NEAR_OPTIMAL
        return Finding(status, answer, errors, objective, dual_objective)

    def _consider_certificate(self, driver: Driver, progress: Progress, status: Status) -> None:
        """A problem whose solutions are all huge has good approximate certificates too.

        On the way to a true one kappa settles, and on the way to a huge solution it keeps falling.
        So until it settles, a certificate is only kept in case nothing better turns up.
        """
        infeasible = status == Status.PRIMAL_INFEASIBLE
        measure = self._measures.infeasibility if infeasible else self._measures.unboundedness
        for x, z in driver.rays():
            ray = self._presolved.undo(x, z, ray=True)
            gain, error = measure(ray)
            if error <= self._tol:
                errors = Errors(None, error, None) if infeasible else Errors(error, None, None)
                self._doubtful_certificate = Finding(status, ray.over(gain), errors)
                if progress.kappa_settled or error == 0:
                    self._verdict = self._verdict or self._doubtful_certificate
                return
