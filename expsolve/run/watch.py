"""Tells what a run is doing, and ends a long phase when its time is up."""

import math
import time
from collections.abc import Callable

from ..base._team import checkpoint

Say = Callable[[str], object]
SILENCE = 5.0  # seconds, after which a phase shows that it is alive


class OutOfTimeError(Exception):
    """Raised in the middle of a phase."""


class Watch:
    """The kernels call `poll` a few times a second. `say` takes a line for the user, if wanted."""

    def __init__(self, time_limit: float | None, say: Say | None = None) -> None:
        self.began = self._last_sign = time.perf_counter()
        self.time_limit = math.inf if time_limit is None else time_limit
        self.say, self._phase = say, ""

    def seconds(self) -> float:
        return time.perf_counter() - self.began

    def enter(self, phase: str) -> None:
        checkpoint()
        self._phase, self._last_sign = phase, time.perf_counter()

    def poll(self) -> None:
        if self.seconds() >= self.time_limit:
            raise OutOfTimeError
        if self.say and time.perf_counter() - self._last_sign >= SILENCE:
            self._last_sign = time.perf_counter()
            self.say(f"     still {self._phase} after {self.seconds():.0f} s")
