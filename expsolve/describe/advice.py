"""What a run without a verdict has reached, and what its user might try next."""

import math
from collections.abc import Iterator

from ..problem import Problem
from ..result import Result, Status, Stop
from ..settings import Settings
from .survey import survey

_LOOSEST_USEFUL_TOL = 1e-3

ILL_POSED_MEANING = (
    "The problem or its dual attains no optimum, and there is no certificate of "
    "infeasibility or unboundedness. The objective shown is the value that the iterates "
    "approach; it is not a checked optimum."
)
ILL_POSED_CAUSES = (
    "An objective that improves for ever, but ever more slowly, such as 1/x, a square root, or a "
    "logistic loss on separable data. Or constraints that can only just be met, or only in the "
    "limit."
)
_ILL_POSED_REMEDIES = (
    "Bound the variables that grow large, or penalize their size.",
    "Loosen constraints that leave no room, or state them as equalities.",
)


def reached(result: Result) -> str:
    """What the best point is good for, by which of its errors are within the tolerance."""
    if result.search:
        return "A feasible point." if result.primal else "No point with whole integers."
    primal, dual, _ = (error is not None and error <= _tol(result) for error in result.errors)
    if primal and dual:
        return "A feasible point and a bound: the optimum lies between the two objectives."
    if primal:
        return "A feasible point, but no bound on how far it is from optimal."
    if dual:
        return "A bound on the optimum, the dual objective, but no feasible point."
    return "Neither a feasible point nor a bound on the optimum, to within the tolerance."


def suggestions(problem: Problem, result: Result, *, in_python: bool = False) -> Iterator[str]:
    """The most promising first. Settings are spelled as options, or `in_python` as keywords."""

    def setting(name: str, value: object = None) -> str:
        key, joint = (name, "=") if in_python else ("--" + name.replace("_", "-"), " ")
        return key if value is None else f"{key}{joint}{value}"

    if result.status == Status.ILL_POSED:
        yield from _ILL_POSED_REMEDIES
    elif result.stop == Stop.ITERATION_LIMIT:
        yield f"Allow more iterations: {setting('max_iter', max(2 * result.iterations, 100))}."
    elif result.stop == Stop.TIME_LIMIT:
        yield f"Allow more time, with a larger {setting('time_limit')} or none."
    elif result.stop == Stop.INTERRUPTED:
        yield "Let it run for longer."

    if result.search and result.search.gap < 0.1:
        met = f"1e{math.ceil(math.log10(result.search.gap))}"
        yield f"Accept a wider gap: this point meets {setting('mip_gap', met)}."
    worst = result.errors.worst
    if result.status == Status.UNKNOWN and _tol(result) < worst <= _LOOSEST_USEFUL_TOL:
        met = f"1e{math.ceil(math.log10(worst))}"
        yield f"Accept less accuracy: this point meets {setting('tol', met)}."
    warnings = survey(problem).warnings
    if warnings and in_python:  # there is no file to give to `expsolve info`
        yield f"Rescale the data. In {'. In '.join(warnings)}."
    elif warnings:
        yield "Rescale the data: `expsolve info` shows what is badly scaled."
    elif result.status != Status.ILL_POSED and result.stop == Stop.STALLED:
        yield "Bound any variables that grow large, and loosen constraints that leave no room."


def _tol(result: Result) -> float:
    return float(result.settings.get("tol", Settings.tol))
