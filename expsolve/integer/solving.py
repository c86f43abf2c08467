"""A whole solve of a problem with integer variables."""

from dataclasses import replace

import numpy as np

from ..base import threads
from ..base.arrays import Floats, largest
from ..check.answers import flattened, shown_primal
from ..check.vectors import Vectors
from ..check.verification import verify
from ..problem import Problem, altered
from ..result import Primal, Result, Status, Stop
from ..run import header
from ..run.pipeline import Callback
from ..run.watch import OutOfTimeError, Say, Watch
from ..settings import Settings
from .search import Rounds

HIGHLY_DIVISIBLE = 5040  # by all numbers up to 10


def searched(
    problem: Problem,
    settings: Settings,
    start: Floats | None,
    callback: Callback | None,
    say: Say | None,
) -> Result:
    """The integers of `start` are tried first."""
    with threads.limit(settings.threads) as team, np.errstate(all="ignore"):
        if say:
            say(header.opening(problem, team.size) + "\n")
        watch = Watch(settings.time_limit, say)
        rounds = Rounds(problem, settings, watch, callback)
        stop = rounds.run(start)
        if rounds.relaxation and rounds.relaxation.status == Status.DUAL_INFEASIBLE:
            try:
                return _unbounded(problem, settings, watch, rounds)
            except OutOfTimeError:
                return rounds.result(Stop.TIME_LIMIT)
        return rounds.result(stop, rounds.relaxation)


def _unbounded(problem: Problem, settings: Settings, watch: Watch, rounds: Rounds) -> Result:
    """The relaxation has an improving ray. That proves nothing without a point and whole steps."""
    ray = rounds.relaxation
    assert ray is not None
    constraints = altered(problem, c=np.zeros_like(problem.c), Q=None, offset=0.0)
    for_a_point = Rounds(constraints, settings, watch)
    found = for_a_point.result(for_a_point.run(), for_a_point.relaxation)
    if found.primal is None:
        return replace(found, dual_objective=None)
    held = rounds.subproblems.offer(flattened(problem, found.primal, None).x[problem.integers])
    if held.status == Status.DUAL_INFEASIBLE:
        return rounds.result(Stop.CONVERGED, held)
    if rounds.is_linear:  # then some ray is rational, and a multiple of it whole
        return rounds.result(Stop.CONVERGED, ray)
    whole = _in_whole_steps(problem, ray)
    return rounds.result(Stop.STALLED, whole if verify(problem, whole, tol=settings.tol) else None)


def _in_whole_steps(problem: Problem, result: Result) -> Result:
    """With a nearby ray, of which a multiple moves the integers by whole numbers."""
    assert isinstance(result.certificate, Primal)
    x, at = flattened(problem, result.certificate, None).x, problem.integers
    step = largest(x[at]) / HIGHLY_DIVISIBLE or 1.0
    x[at] = (x[at] / step).round() * step
    x /= abs(problem.c @ x)
    return replace(result, certificate=shown_primal(problem, Vectors(x, x, x)))
