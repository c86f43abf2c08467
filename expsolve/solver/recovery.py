"""Notices when the iterations are in trouble, and tries the remedies in order, once each."""

import math
from collections.abc import Callable
from enum import Flag, auto
from typing import NamedTuple

from ..linalg._products import dot
from ..settings import NEAR_FACTOR
from .driver import Driver
from .methods.mehrotra import Mehrotra
from .methods.method import Step
from .stopping import Progress

SHORT_STEP, MOST_SHORT_STEPS = 0.03, 3
# Steps without a better error: in general, once tau and kappa vanish, and once nearly optimal.
PATIENCE, PATIENCE_WHEN_VANISHING, PATIENCE_WHEN_NEAR = 25, 8, 4


class Trouble(Flag):
    NONE = 0
    BREAKDOWN = auto()  # no usable direction
    JAMMED = auto()  # short steps
    IDLE = auto()  # steps that lower no error, or the end of the arithmetic's precision
    # Both sides are as good as feasible, and the gap stays. Going on would let rounding errors
    # change the problem into one that has an optimum.
    DUALITY_GAP = auto()
    ANY = BREAKDOWN | JAMMED | IDLE


class Remedy(NamedTuple):
    """`apply` returns False where it would change nothing, or what the user has chosen."""

    note: str
    cures: Trouble
    apply: Callable[[Driver], bool]
    restarts: bool = False


def _centre(driver: Driver) -> bool:
    if not isinstance(driver.method, Mehrotra):
        return False
    driver.method.centering = 2
    return True


def _weaken_corrector(driver: Driver) -> bool:
    method = driver.method
    if not isinstance(method, Mehrotra) or driver.wishes.corrector != "auto" or method.cautious:
        return False
    method.cautious = True
    return True


def _regularize(driver: Driver) -> bool:
    driver.newton.kkt.inflation *= 10
    return True


def _reorder(driver: Driver) -> bool:
    return driver.newton.kkt.steady()


def _restart_rescaled(driver: Driver) -> bool:
    if driver.wishes.equilibrate != "auto" or not driver.embedding.cones.degree:
        return False
    driver.restart(rescaled=True)
    return True


def _change_scaling(driver: Driver) -> bool:
    chosen = driver.wishes.scaling != "auto" or driver.wishes.method != "mehrotra"
    if chosen or driver.embedding.cones.symmetric:
        return False
    driver.restart(scaling="dual")
    return True


def _equilibrate_plainly(driver: Driver) -> bool:
    if driver.wishes.equilibrate != "auto" or not driver.embedding.cones.degree:
        return False
    driver.restart(equilibrate="ruiz", scaling=driver.wishes.resolved().scaling)
    return True


def _seek_certificate(driver: Driver) -> bool:
    point = driver.embedding.point
    if point.tau > point.kappa or dot(driver.embedding.form.h, point.z) >= 0:
        return False
    driver.restart(seek_certificate=True)
    return True


REMEDIES = [
    Remedy("centering", Trouble.JAMMED, _centre),
    Remedy("a weaker corrector", Trouble.JAMMED, _weaken_corrector),
    Remedy("a steadier elimination order", Trouble.BREAKDOWN, _reorder),
    Remedy("more regularization", Trouble.BREAKDOWN, _regularize),
    Remedy("yet more regularization", Trouble.BREAKDOWN, _regularize),
    Remedy(
        "a restart that seeks a proof of infeasibility",
        Trouble.ANY | Trouble.DUALITY_GAP,
        _seek_certificate,
        restarts=True,
    ),
    Remedy("a restart, rescaled to the last point", Trouble.ANY, _restart_rescaled, restarts=True),
    Remedy("a restart with the dual scaling", Trouble.ANY, _change_scaling, restarts=True),
    Remedy("a restart with Ruiz sweeps alone", Trouble.ANY, _equilibrate_plainly, restarts=True),
]


class Recovery:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._untried = list(REMEDIES)
        self._before = math.inf
        self._least = [math.inf] * 3
        self._idle = self._short = self._vanishing = 0

    def diagnose(self, step: Step, progress: Progress) -> Trouble:
        self._idle += 1
        no_better = progress.optimal > 0.9 * self._before
        self._vanishing = self._vanishing + 1 if progress.both_fell and no_better else 0
        self._before = progress.optimal
        for k, error in enumerate((progress.optimal, progress.infeasible, progress.unbounded)):
            if error < 0.9 * self._least[k]:
                self._least[k], self._idle = error, 0
        slowness = self._driver.method.slowness
        self._short = self._short + 1 if step.length < SHORT_STEP / slowness**2 else 0
        near = self._least[0] <= NEAR_FACTOR * self._driver.settings.tol
        feasible = max(progress.primal, progress.dual) <= NEAR_FACTOR * self._driver.settings.tol
        if feasible and self._vanishing >= PATIENCE_WHEN_VANISHING:
            return Trouble.DUALITY_GAP
        if not step.length > 0:
            return Trouble.IDLE if self._driver.newton.outside else Trouble.BREAKDOWN
        if self._short >= MOST_SHORT_STEPS:
            return Trouble.JAMMED
        if (
            self._idle >= slowness * (PATIENCE_WHEN_NEAR if near else PATIENCE)
            or progress.exhausted
        ):
            return Trouble.IDLE
        return Trouble.NONE

    def treat(self, trouble: Trouble, may_restart: Callable[[], bool]) -> str | None:
        """Apply the next remedy and return its note, or None if there is none left."""
        for remedy in [remedy for remedy in self._untried if trouble in remedy.cures]:
            if remedy.restarts and not may_restart():
                break
            self._untried.remove(remedy)
            if remedy.apply(self._driver):
                self._short = 0
                if remedy.restarts:  # a new run deserves the lesser remedies again
                    self._untried = [r for r in REMEDIES if not r.restarts or r in self._untried]
                    self._least, self._idle = [math.inf] * 3, 0
                return remedy.note
        return None
