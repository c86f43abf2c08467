"""A result in a few lines, for people. Programs should read the result document."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..result import Errors, Result, Status, Stop
from .streams import labelled, printable, styled

_STATUSES = {  # the colour, and what the name leaves unsaid
    Status.OPTIMAL: ("green", ""),
    Status.NEAR_OPTIMAL: ("yellow", "the errors are a little above the tolerance"),
    Status.PRIMAL_INFEASIBLE: ("cyan", "no point satisfies the constraints"),
    Status.DUAL_INFEASIBLE: ("cyan", "the problem is unbounded if it is feasible"),
    Status.ILL_POSED: ("red", "neither a solution nor a certificate was found"),
    Status.UNKNOWN: ("red", "the figures below are for the best point found"),
}
_STOPS = {
    Stop.STALLED: "no further progress was possible",
    Stop.ITERATION_LIMIT: "at the iteration limit",
    Stop.TIME_LIMIT: "at the time limit",
    Stop.INTERRUPTED: "interrupted",
}


def summary(result: Result, written: Sequence[Path], *, relaxed: bool = False) -> list[str]:
    return labelled(_entries(result, written, relaxed))


def errors_text(errors: Errors) -> str:
    """Those that were measured, by name."""
    named = errors._asdict().items()
    return ", ".join(f"{name} {error:.1e}" for name, error in named if error is not None)


def _entries(result: Result, written: Sequence[Path], relaxed: bool) -> Iterator[tuple[str, str]]:
    yield "Problem", printable(result.problem)
    if relaxed:
        yield "Relaxation", "integer variables were treated as continuous"
    colour, meaning = _STATUSES[result.status]
    status = styled(result.status.replace("_", " "), sys.stdout, fg=colour, bold=True)
    yield "Status", f"{status}: {meaning}" if meaning else status
    if result.stop != Stop.CONVERGED:
        yield "Stopped", _STOPS[result.stop]

    if result.certificate is None:
        yield "Objective", f"{result.objective:.10g}"
        yield "Dual objective", f"{result.dual_objective:.10g}"
        yield "Errors", errors_text(result.errors)
    else:
        yield "Certificate", f"checked, with error {result.errors.worst:.1e}"

    yield "Iterations", str(result.iterations)
    phases = ", ".join(f"{name} {time:.3f}" for name, time in result.seconds._asdict().items())
    yield "Seconds", f"{sum(result.seconds):.3f} ({phases})"
    for path in written:
        yield "Wrote", printable(str(path))
