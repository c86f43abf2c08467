"""Notices when the iterations are in trouble, and tries the remedies in order, once each."""

import math
from collections.abc import Callable
from enum import Flag, auto
from typing import NamedTuple

from ..settings import NEAR_FACTOR
from ._stopping import Progress
from .driver import Driver
from .methods.method import Step

SHORT_STEP, MOST_SHORT_STEPS = 0.03, 3
PATIENCE, PATIENCE_WHEN_NEAR = 25, 4  # steps that lower no error by a tenth, nor halve tau
DEAR_WORK = 1e11  # flops a step
LEAST_TAU = 1e-100  # a point that has outgrown the start by more is taken to have no end
LEAST_MU = 1e-150  # below which squares underflow


class Trouble(Flag):
    NONE = 0
    JAMMED = auto()  # short steps
    STUCK = auto()  # no usable direction, or steps that lead nowhere
    ENDLESS = auto()


class Remedy(NamedTuple):
    """`apply` returns False where it would change nothing, or what the user has chosen.

    One that restarts or is dear is not worth it once a near-optimal answer is in hand.
    """

    note: str
    cures: Trouble
    apply: Callable[[Driver], bool]
    restarts: bool = False
    is_dear: Callable[[Driver], bool] = lambda driver: False


def _weaken_corrector(driver: Driver) -> bool:
    return driver.wishes.corrector == "auto" and driver.method.be_cautious()


_EITHER = Trouble.JAMMED | Trouble.STUCK
REMEDIES = [
    Remedy("a restart without the earlier solution", ~Trouble.NONE, Driver.restart_cold, True),
    Remedy("centering", Trouble.JAMMED, lambda driver: driver.method.centre()),
    Remedy(
        "more accurate factors",
        _EITHER,
        lambda driver: driver.newton.kkt.steady(),
        is_dear=lambda driver: driver.newton.kkt.precise_work() > DEAR_WORK,
    ),
    Remedy("a weaker corrector", Trouble.JAMMED, _weaken_corrector),
    Remedy("new units", _EITHER, Driver.rescale),
    Remedy("a restart that seeks a proof of infeasibility", ~Trouble.NONE, Driver.seek_proof, True),
    Remedy("a restart from the centre, in new units", _EITHER, Driver.restart_rescaled, True),
    Remedy("a restart with the dual scaling", _EITHER, Driver.restart_with_dual_scaling, True),
]


class Recovery:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._untried = list(REMEDIES)
        self._least = [math.inf] * 4
        self._idle = self._short = 0

    def diagnose(self, step: Step, progress: Progress) -> Trouble:
        driver, tau = self._driver, self._driver.embedding.point.tau
        if step.note:  # the errors are in new units
            self._least = [math.inf] * 4
        self._idle += 1
        measures = (progress.optimal, progress.infeasible, progress.unbounded, tau)
        for k, (measure, gain) in enumerate(zip(measures, (0.9, 0.9, 0.9, 0.5), strict=True)):
            if measure < gain * self._least[k]:
                self._least[k], self._idle = measure, 0
        slowness = driver.method.slowness
        self._short = self._short + 1 if step.length < SHORT_STEP / slowness**2 else 0
        near = self._least[0] <= NEAR_FACTOR * driver.settings.tol
        if tau < LEAST_TAU or driver.embedding.mu < LEAST_MU:
            return Trouble.ENDLESS
        if not step.length > 0 or self._idle >= slowness * (
            PATIENCE_WHEN_NEAR if near else PATIENCE
        ):
            return Trouble.STUCK
        return Trouble.JAMMED if self._short >= MOST_SHORT_STEPS else Trouble.NONE

    def treat(self, trouble: Trouble, has_fallback: Callable[[], bool]) -> str | None:
        """Apply the next remedy and return its note, or None if there is none left."""
        for remedy in [remedy for remedy in self._untried if trouble in remedy.cures]:
            if (remedy.restarts or remedy.is_dear(self._driver)) and has_fallback():
                continue
            self._untried.remove(remedy)
            if remedy.apply(self._driver):
                self._least, self._idle, self._short = [math.inf] * 4, 0, 0
                if remedy.restarts:  # a new run deserves the lesser remedies again
                    self._untried = [r for r in REMEDIES if not r.restarts or r in self._untried]
                return remedy.note
        return None
