"""Notices when the iterations are in trouble, and tries the remedies in order, once each."""

from collections.abc import Callable
from enum import Flag, auto
from typing import NamedTuple

from ..settings import NEAR_FACTOR
from ._stopping import Patience, Progress
from .driver import Driver
from .methods.method import Step

DEAR_WORK = 1e11  # flops a step
FALTERING = 0.1


class Trouble(Flag):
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
_ANY = _EITHER | Trouble.ENDLESS
REMEDIES = [
    Remedy("a restart without the earlier solution", _ANY, Driver.restart_cold, True),
    Remedy("centering", Trouble.JAMMED, lambda driver: driver.method.centre()),
    Remedy(
        "more accurate factors",
        _EITHER,
        lambda driver: driver.newton.kkt.steady(),
        is_dear=lambda driver: driver.newton.kkt.precise_work() > DEAR_WORK,
    ),
    Remedy("a weaker corrector", Trouble.JAMMED, _weaken_corrector),
    Remedy("new units", _EITHER, Driver.rescale),
    Remedy("a restart that seeks a proof of infeasibility", _ANY, Driver.seek_proof, True),
    Remedy("a restart from the centre, in new units", _EITHER, Driver.restart_rescaled, True),
    Remedy("a restart with the dual scaling", _EITHER, Driver.restart_with_dual_scaling, True),
]


class Recovery:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._untried = list(REMEDIES)
        self._patience = Patience(NEAR_FACTOR * driver.settings.tol)

    def diagnose(self, step: Step, progress: Progress) -> Trouble | None:
        if step.note:  # the errors are in new units
            self._patience.forget_errors()
        slowness = self._driver.method.slowness
        endless, stuck, jammed = self._patience.troubles(progress, step.length, slowness)
        if endless or stuck:
            return Trouble.ENDLESS if endless else Trouble.STUCK
        return Trouble.JAMMED if jammed else None

    def falters(self, step: Step) -> bool:
        """Whether even the accurate factors give a short step. The next will do no better."""
        if not 0 < step.length < FALTERING:
            return False
        return self._driver.newton.kkt.steadied and self._driver.method.slowness == 1

    def treat(self, trouble: Trouble, has_fallback: Callable[[], bool]) -> str | None:
        """Apply the next remedy and return its note, or None if there is none left."""
        for remedy in [remedy for remedy in self._untried if trouble in remedy.cures]:
            if (remedy.restarts or remedy.is_dear(self._driver)) and has_fallback():
                continue
            self._untried.remove(remedy)
            if remedy.apply(self._driver):
                self._patience = Patience(NEAR_FACTOR * self._driver.settings.tol)
                if remedy.restarts:  # a new run deserves the lesser remedies again
                    self._untried = [r for r in REMEDIES if not r.restarts or r in self._untried]
                return remedy.note
        return None
