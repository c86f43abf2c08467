"""Decides what may be claimed. No verdict passes without a check on the problem's own data."""

import math
from typing import NamedTuple

import numpy as np

from ..check._measures import Measures, Optimality
from ..check.restatement import Restatement
from ..check.vectors import Vectors
from ..embedding._point import Point
from ..presolve._inside import Inside
from ..presolve.chain import Presolved
from ..presolve.equilibrate import Scaled
from ..result import Status
from ..settings import NEAR_FACTOR
from ..solver._stopping import Progress
from ..solver.driver import Driver
from .certifier import Certifier
from .findings import Finding

# An objective that seems to be zero may be only small. So a run goes on past `tol`, while it can,
# until the objective's own digits are known or it is below this share of its unit.
SMALLEST_OBJECTIVE = 1e-6
SOLVED = Status.OPTIMAL, Status.NEAR_OPTIMAL
# The polish is tried early from this error on, once more when it has fallen by RETRY, and only
# after a long step. It then counts only if it is EXACT.
PROMISING, RETRY, LONG_STEP, EXACT = 1e-4, 30, 0.9, 1e-10
MOST_STRETCH = 1e4  # of the objective's unit, since the run began


class _Rank(NamedTuple):
    """Of a solution; less is better. Errors within the tolerance count as equal to it."""

    no_verdict: bool
    error: float
    as_stated: float


_Candidate = tuple[Progress, Presolved, Scaled, Point]


class Referee:
    """Watches the iterates, checks the promising ones, and remembers the best.

    `presolved` is set before the first point, and again when the run starts on another form.
    """

    presolved: Presolved

    def __init__(self, restated: Restatement, tol: float) -> None:
        self._restated, self._tol = restated, tol
        problem = self._problem = restated.problem
        self._measures, self.certifier = Measures(problem), Certifier(restated, tol)
        self._has_objective = problem.has_objective
        self._unchecked: list[_Candidate] = []
        self._best: Finding | None = None
        self._rank = _Rank(True, math.inf, math.inf)
        self._doubt = 0.0  # of the best's objective
        self._inside: Inside | None = None
        self._promising = PROMISING
        self._polished_at: Progress | None = None
        self._polished: tuple[Vectors, Optimality, float] | None = None  # until it is kept

    def accepts(self, driver: Driver, progress: Progress) -> bool:
        """Whether the driver's point settles the problem."""
        if not driver.seeks_certificate and self._consider_solution(driver, progress):
            return True
        return self.certifier.settles(driver, self.presolved, progress)

    def is_content(self) -> bool:
        """Whether an answer within the tolerance is in hand, so that more is not worth trouble."""
        return self._rank == (False, self._tol, self._tol) or self.certifier.best is not None

    def is_adrift(self, driver: Driver) -> bool:
        """Whether the best point has run so far along a direction that costs nearly nothing, as
        with rounded data, that the terms of its objective cancel to few known digits. With none,
        the objective may also be zero, unless its unit has had to grow.
        """
        objective = abs(self._best.objective or 0) if self._best else math.inf
        if objective <= NEAR_FACTOR * self._doubt:
            return driver.stretch > MOST_STRETCH
        return self._doubt > NEAR_FACTOR * self._tol * objective

    def has_fallback(self) -> bool:
        """Whether stopping now would still give a checked answer."""
        return self.finding().status.is_verdict

    def finding(self) -> Finding:
        while self._unchecked and not self.is_content():
            self._check(*self._unchecked.pop())
        if self.certifier.best and self._rank.error > self._tol:
            return self.certifier.best
        if self._best is None:
            n, m = len(self._problem.c), len(self._problem.b)
            nothing = Vectors(np.zeros(n), np.zeros(m), np.zeros(n))
            return self._solution(Status.UNKNOWN, *self._measured(nothing))
        return self._best

    def polish(self, driver: Driver, progress: Progress) -> None:
        """Replace a solution by the optimum that it is near, if the check likes that better."""
        before = self.finding()
        if before.status in SOLVED and not driver.seeks_certificate:
            objective = before.objective or 0
            self._keeps_polished(driver, progress, before.errors.worst, objective, self._doubt)

    def _keeps_polished(
        self, driver: Driver, progress: Progress, error: float, objective: float, doubt: float
    ) -> bool:
        """It does if the polished point improves on one with this error, objective and doubt."""
        if progress is not self._polished_at:
            self._polished_at, self._polished = progress, self._measured_polish(driver, math.inf)
        if self._polished is None:
            return False
        tol, (answer, measured, own_doubt) = self._tol, self._polished
        worst = max(measured.worst, measured.relative(own_doubt))
        rank = _Rank(False, max(worst, tol), max(measured.as_stated, tol))
        # On the wrong face, a tiny objective could become a zero that has smaller errors.
        moved = abs(measured.objective - objective)
        near = moved <= NEAR_FACTOR * (doubt + tol * abs(measured.objective))
        if not (rank.error == tol and rank <= self._rank and measured.worst <= error and near):
            return False
        self._best, self._rank = self._solution(Status.OPTIMAL, answer, measured), rank
        self._doubt, self._polished = doubt, None
        return True

    def _measured_polish(
        self, driver: Driver, worst: float
    ) -> tuple[Vectors, Optimality, float] | None:
        """And the doubt of its objective."""
        if not (self._has_objective and (polished := driver.polished(worst))):
            return None
        x, z, doubt = polished
        answer, measured = self._measured(self.presolved.undo(x, z))
        return answer, measured, max(doubt, measured.rounding)

    def _consider_solution(self, driver: Driver, progress: Progress) -> bool:
        """The full check is dear, so points that are merely near wait until one is needed."""
        tol = self._tol
        if progress.gap <= tol and progress.optimal <= NEAR_FACTOR * tol:
            return self._polishes_at_once(driver, progress) or self._check(
                progress, self.presolved, *driver.snapshot()
            )
        if progress.optimal <= self._promising and self._polishes_early(driver, progress):
            return True
        waiting = self._unchecked  # each is better than the one before
        if progress.optimal < (waiting[-1][0].optimal if waiting else math.inf):
            if waiting and (len(waiting) > 2 or waiting[0][0].optimal > NEAR_FACTOR * tol):
                del waiting[0]
            waiting.append((progress, self.presolved, *driver.snapshot()))
        return False

    def _polishes_at_once(self, driver: Driver, progress: Progress) -> bool:
        """If the objective's digits are known, a good polish spares the point itself its check."""
        tol, objective = self._tol, self._problem.sense * progress.objective
        if self._polished_at or not progress.doubt <= tol * abs(objective):
            return False
        return (
            self._keeps_polished(driver, progress, progress.optimal, objective, progress.doubt)
            and self.is_content()
        )

    def _polishes_early(self, driver: Driver, progress: Progress) -> bool:
        """After a long step the polish often reaches the optimum, and saves the last few."""
        if not (progress.stride >= LONG_STEP and driver.settings.method == "mehrotra"):
            return False
        if not progress.doubt <= NEAR_FACTOR * PROMISING * abs(progress.objective):
            return False
        self._promising = progress.optimal / RETRY if self._promising == PROMISING else 0
        exact = min(EXACT, self._tol)
        if (polished := self._measured_polish(driver, 10 * exact)) is None:
            return False
        answer, measured, doubt = polished
        moved = abs(measured.objective - self._problem.sense * progress.objective)
        sure = max(measured.worst, measured.as_stated) <= exact and moved <= 2 * progress.doubt
        if sure and doubt <= self._tol * abs(measured.objective):
            self._best, self._doubt = self._solution(Status.OPTIMAL, answer, measured), doubt
            self._rank = _Rank(False, self._tol, self._tol)
            self._polished_at, self._polished = progress, None
        return self._polished_at is progress

    def _check(self, progress: Progress, presolved: Presolved, units: Scaled, point: Point) -> bool:
        """Keep the point if it is the best so far, and tell whether it leaves nothing to wish."""
        tol, (x, z) = self._tol, units.undo(point.x, point.z, point.tau)
        answer = presolved.undo(x, z if self._has_objective else 0 * z)
        answer, measured = self._measured(answer)
        doubt, wanted = progress.gap, math.inf
        if self._has_objective:
            doubt = measured.relative(max(progress.doubt, measured.rounding))
            wanted = max(tol * abs(progress.objective), measured.rounding)
            if abs(progress.objective) <= NEAR_FACTOR * progress.doubt:
                wanted = max(wanted, tol * SMALLEST_OBJECTIVE * measured.unit)
            if measured.size <= NEAR_FACTOR * progress.doubt and doubt <= tol:
                # A point that tends to the origin has no size that its errors are small beside.
                at_origin = self._measured(answer._replace(x=np.zeros_like(answer.x)))
                if at_origin[1].errors.primal == 0 and at_origin[1].worst <= tol:
                    answer, measured = at_origin
        error = max(measured.worst, doubt) if doubt < math.inf else math.inf
        status = Status.OPTIMAL if error <= tol else Status.UNKNOWN
        if tol < error <= NEAR_FACTOR * tol and measured.as_stated <= NEAR_FACTOR * tol:
            status = Status.NEAR_OPTIMAL
        rank = _Rank(not status.is_verdict, max(error, tol), max(measured.as_stated, tol))
        if self._best is None or rank <= self._rank:
            self._best, self._rank = self._solution(status, answer, measured), rank
            self._doubt = max(progress.doubt, measured.rounding)
        return rank == (False, tol, tol) and progress.doubt <= wanted

    def _measured(self, answer: Vectors) -> tuple[Vectors, Optimality]:
        """Moved inside, and measured as `verify` will see it."""
        restated, self._inside = self._restated, self._inside or Inside(self._problem)
        answer = Vectors(self._inside.nearest(answer.x), *answer[1:])
        stated = restated.turn(answer)
        return answer, self._measures.optimality(restated.turn(stated), restated.blur(stated.y))

    def _solution(self, status: Status, answer: Vectors, measured: Optimality) -> Finding:
        stated = self._restated.turn(answer)
        return Finding(status, stated, measured.errors, measured.objective, measured.dual_objective)
