"""Runs of a continuous problem, one after another."""

from typing import Any

import numpy as np

from ..base import threads
from ..check.vectors import Vectors
from ..newton.kkt import KKT
from ..problem import Problem
from ..result import Result, Stop
from ..settings import Settings
from . import header
from .pipeline import Callback, Run, unstarted
from .watch import OutOfTimeError, Say, Watch


class Series:
    """Each run hands its Newton system to the next. `solution` is the last one found."""

    def __init__(self) -> None:
        self.solution: Vectors | None = None
        self._kkt: KKT | None = None

    def solve(
        self,
        problem: Problem,
        settings: Settings,
        earlier: Vectors | None = None,
        callback: Callback | None = None,
        say: Say | None = None,
    ) -> Result:
        # Overflow and NaN are looked for where they matter; NumPy need not warn of them.
        with threads.limit(settings.threads) as team, np.errstate(all="ignore"):
            if say:
                say(header.opening(problem, team.size))
            watch, run = Watch(settings.time_limit, say), None
            team.poll = watch.poll
            try:
                run = Run(problem, settings, earlier, self._kkt, callback, watch)
                stop = run.iterate()
            except OutOfTimeError:
                stop = Stop.TIME_LIMIT
            except KeyboardInterrupt:
                if run is None:
                    raise
                stop = Stop.INTERRUPTED
            team.carry_on()
            if run is None:
                return unstarted(problem, settings, watch.seconds())
            result = run.result(stop)
        self.solution, self._kkt = run.solution or self.solution, run.kkt
        return result

    def __getstate__(self) -> dict[str, Any]:
        """A copy orders its system anew."""
        return vars(self) | {"_kkt": None}
