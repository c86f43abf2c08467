"""Decides what may be claimed. No verdict passes without a check on the problem's own data."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats
from ..check.measures import Measures, Optimality
from ..check.rays import Infeasibility, Ray, Unboundedness, limits_cross
from ..check.restatement import Restatement
from ..check.vectors import Vectors
from ..presolve.chain import Presolved
from ..presolve.inside import Inside
from ..result import Errors, Status
from ..settings import NEAR_FACTOR
from ..solver.driver import Driver
from ..solver.stopping import Progress

# An objective that seems to be zero may be only small. So a run goes on past `tol`, while it can,
# until the objective's own digits are known or it is below this share of its unit.
SMALLEST_OBJECTIVE = 1e-6
MOST_DOUBT = 20  # steps in which a solution may still displace a certificate that has passed
WORTH_A_LOOK = 1e-2  # the estimated error of a ray, which a projection may remove


class Finding(NamedTuple):
    status: Status
    answer: Vectors
    errors: Errors
    objective: float | None = None
    dual_objective: float | None = None


class _Rank(NamedTuple):
    """Of a solution; less is better. Errors within the tolerance count as equal to it."""

    no_verdict: bool
    error: float
    as_stated: float


class _Candidate(NamedTuple):
    progress: Progress
    presolved: Presolved
    x_and_z: Callable[[], tuple[Floats, Floats]]


class Referee:
    """Watches the iterates, checks the promising ones, and remembers the best.

    `contradiction` is a ray by which the last point showed that the data are inconsistent, but
    only within `tol`. `presolved` may be replaced by that of a problem that is not.
    """

    def __init__(self, restated: Restatement, presolved: Presolved, tol: float) -> None:
        self._restated, self.presolved, self._tol = restated, presolved, tol
        problem = self._problem = restated.problem
        self._measures, self._plainly_infeasible = Measures(problem), limits_cross(problem)
        self._has_objective = problem.Q is not None or bool(problem.c.any())
        self._unchecked: list[_Candidate] = []
        self._best: Finding | None = None
        self._rank = _Rank(True, math.inf, math.inf)
        self._certificate: Finding | None = None
        self._doubted = 0  # steps since a certificate was first kept
        self.contradiction: Ray | None = None

    @cached_property
    def _inside(self) -> Inside:
        return Inside(self._problem)

    def accepts(self, driver: Driver, progress: Progress) -> bool:
        """Whether the driver's point settles the problem."""
        self.contradiction = None
        if not driver.seeks_certificate and self._consider_solution(driver, progress):
            return True
        self._doubted += self._certificate is not None
        if self._doubted > MOST_DOUBT:
            return True
        if not (driver.nearing_a_ray or self._plainly_infeasible):
            return False
        infeasible = progress.infeasible <= WORTH_A_LOOK or self._plainly_infeasible
        return (infeasible and self._consider_certificate(driver, progress, infeasible=True)) or (
            progress.unbounded <= WORTH_A_LOOK
            and self._consider_certificate(driver, progress, infeasible=False)
        )

    def is_content(self) -> bool:
        """Whether an answer within the tolerance is in hand, so that more is not worth trouble."""
        return self._rank == (False, self._tol, self._tol) or self._certificate is not None

    def has_fallback(self) -> bool:
        """Whether stopping now would still give a checked answer."""
        return self.finding().status.is_verdict

    def finding(self) -> Finding:
        while self._unchecked and not self.is_content():
            self._check(self._unchecked.pop())
        if self._certificate and self._rank.error > self._tol:
            return self._certificate
        if self._best is None:
            n, m = len(self._problem.c), len(self._problem.b)
            nothing = Vectors(np.zeros(n), np.zeros(m), np.zeros(n))
            return self._solution(Status.UNKNOWN, *self._measured(nothing))
        return self._best

    def _consider_solution(self, driver: Driver, progress: Progress) -> bool:
        """The full check is dear, so points that are merely near wait until one is needed."""
        tol = self._tol
        if progress.gap <= tol and progress.optimal <= NEAR_FACTOR * tol:
            return self._check(_Candidate(progress, self.presolved, driver.snapshot()))
        if progress.optimal < min((c.progress.optimal for c in self._unchecked), default=math.inf):
            near = [c for c in self._unchecked if c.progress.optimal <= NEAR_FACTOR * tol]
            self._unchecked = [*near[-2:], _Candidate(progress, self.presolved, driver.snapshot())]
        return False

    def _check(self, candidate: _Candidate) -> bool:
        """Keep the point if it is the best so far, and tell whether it leaves nothing to wish."""
        tol, progress = self._tol, candidate.progress
        x, z = candidate.x_and_z()
        answer = candidate.presolved.undo(x, z if self._has_objective else 0 * z)
        answer, measured = self._measured(answer)
        scale, doubt, wanted = measured.scale, progress.gap, math.inf
        if self._has_objective:
            doubt = scale.relative(max(progress.doubt, scale.rounding))
            wanted = max(tol * abs(progress.objective), scale.rounding)
            if abs(progress.objective) <= NEAR_FACTOR * progress.doubt:
                wanted = max(wanted, tol * SMALLEST_OBJECTIVE * scale.unit)
            if scale.size <= NEAR_FACTOR * progress.doubt and doubt <= tol:
                # A point that tends to the origin has no size that its errors are small beside.
                at_origin = self._measured(answer._replace(x=np.zeros_like(answer.x)))
                if at_origin[1].errors.primal == 0 and at_origin[1].errors.worst <= tol:
                    answer, measured = at_origin
        error = max(measured.errors.worst, doubt) if doubt < math.inf else math.inf
        status = Status.OPTIMAL if error <= tol else Status.UNKNOWN
        if tol < error <= NEAR_FACTOR * tol and measured.as_stated <= NEAR_FACTOR * tol:
            status = Status.NEAR_OPTIMAL
        rank = _Rank(not status.is_verdict, max(error, tol), max(measured.as_stated, tol))
        if self._best is None or rank <= self._rank:
            self._best, self._rank = self._solution(status, answer, measured), rank
        return rank == (False, tol, tol) and progress.doubt <= wanted

    def _measured(self, answer: Vectors) -> tuple[Vectors, Optimality]:
        """Moved inside, and measured as `verify` will see it."""
        restated = self._restated
        answer = answer._replace(x=self._inside.nearest(answer.x))
        stated = restated.turn(answer)
        return answer, self._measures.optimality(restated.turn(stated), restated.blur(stated.y))

    def _solution(self, status: Status, answer: Vectors, measured: Optimality) -> Finding:
        stated = self._restated.turn(answer)
        return Finding(status, stated, measured.errors, measured.objective, measured.dual_objective)

    def _consider_certificate(self, driver: Driver, progress: Progress, infeasible: bool) -> bool:
        """One whose error is large beside its gain is only kept: there may be a huge solution."""
        tol, heads_there = self._tol, progress.dual_objective > progress.objective
        check = Infeasibility(self._problem) if infeasible else Unboundedness(self._problem)
        for x, z in driver.rays(infeasible):
            ray = check.cleared(check.balanced(self.presolved.undo(x, z, ray=True), tol), tol)
            if not self._plainly_infeasible:
                if not (ray.error <= tol and ray.gain > 0 and check.resolves_squares(ray)):
                    continue
                ray = check.measure(ray.vectors.over(ray.gain), tol)[0]  # which may overflow
            if ray.proves(tol):
                self._keep(ray, infeasible)
                if ray.error <= tol * ray.margin:
                    return True
            elif ray.gains_surely() and ray.margin <= tol and self._certificate is None:
                self.contradiction = self.contradiction or (ray if heads_there else None)
        return False

    def _keep(self, ray: Ray, infeasible: bool) -> None:
        if self._certificate is None or ray.error <= self._certificate.errors.worst:
            status = Status.PRIMAL_INFEASIBLE if infeasible else Status.DUAL_INFEASIBLE
            errors = Errors(None, ray.error, None) if infeasible else Errors(ray.error, None, None)
            vectors = self._restated.turn(ray.vectors.over(ray.gain))
            self._certificate, self.contradiction = Finding(status, vectors, errors), None
