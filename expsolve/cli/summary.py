"""A result in a few lines, for people. Programs should read the result document."""

import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from ..describe import advice
from ..problem import Problem
from ..result import Dual, Errors, Primal, Result, Search, Status, Stop
from . import culprits
from .streams import labelled, printable, styled

_TEXT_WIDTH = 64  # what the labels leave of 80 columns
_WIDEST_NAME = 40  # one longer name must not push every value off the screen
_STATUSES = {  # the colour, and what the name leaves unsaid
    Status.OPTIMAL: ("green", ""),
    Status.NEAR_OPTIMAL: ("yellow", "the errors are a little above the tolerance"),
    Status.PRIMAL_INFEASIBLE: ("cyan", "no point satisfies the constraints"),
    Status.DUAL_INFEASIBLE: ("cyan", "the problem is unbounded if it is feasible"),
    Status.FEASIBLE: ("yellow", "a checked point; a better one may exist"),
    Status.ILL_POSED: ("red", "no attained optimum, and no certificate"),
    Status.UNKNOWN: ("red", "the figures below are for the best point found"),
}
_STOPS = {
    Stop.STALLED: "no further progress was possible",
    Stop.ITERATION_LIMIT: "at the iteration limit",
    Stop.TIME_LIMIT: "at the time limit",
    Stop.INTERRUPTED: "interrupted",
}


def summary(
    problem: Problem,
    result: Result,
    written: Sequence[Path],
    *,
    relaxed: bool = False,
    show: int = 0,
) -> list[str]:
    """`show` is the most variables to list."""
    figures = labelled(_entries(result, relaxed))
    if show and result.primal is not None and result.status != Status.ILL_POSED:
        figures += labelled(_section("Variables", _variables(problem, result.primal, show)))
    figures += labelled(("Wrote", printable(str(path))) for path in written)
    explanation = labelled(_explanation(problem, result))
    return [*figures, "\n", *explanation] if explanation else figures


def errors_text(errors: Errors) -> str:
    """Those that were measured, by name."""
    named = errors._asdict().items()
    return ", ".join(f"{name} {error:.1e}" for name, error in named if error is not None)


def _entries(result: Result, relaxed: bool) -> Iterator[tuple[str, str]]:
    yield "Problem", printable(result.problem)
    if relaxed:
        yield "Relaxation", "integer variables were treated as continuous"
    colour, meaning = _STATUSES[result.status]
    if result.search and result.status == Status.UNKNOWN:
        meaning = "no point with whole integers was found"
    status = styled(result.status.replace("_", " "), sys.stdout, fg=colour, bold=True)
    yield "Status", f"{status}: {meaning}" if meaning else status
    if result.stop != Stop.CONVERGED:
        yield "Stopped", _STOPS[result.stop]

    if result.search and result.certificate is None:
        yield from _search_entries(result, result.search)
    elif result.certificate is None:
        yield "Objective", f"{result.objective:z.10g}"
        yield "Dual objective", f"{result.dual_objective:z.10g}"
        yield "Errors", errors_text(result.errors)
    else:
        yield "Certificate", f"checked, with error {result.errors.worst:.1e}"

    yield "Iterations", str(result.iterations)
    phases = ", ".join(f"{name} {time:.3f}" for name, time in result.seconds._asdict().items())
    yield "Seconds", f"{sum(result.seconds):.3f} ({phases})"


def _search_entries(result: Result, search: Search) -> Iterator[tuple[str, str]]:
    if result.status == Status.PRIMAL_INFEASIBLE:
        yield "Certificate", "none: this rests on the search, and is not checked"
    if result.objective is not None:
        yield "Objective", f"{result.objective:z.10g}"
    if result.dual_objective is not None:
        yield "Bound", f"{result.dual_objective:z.10g}"
    if result.objective is not None:
        yield "Gap", f"{search.gap:.1e}"
        yield "Errors", errors_text(result.errors._replace(dual=None, gap=None))
    yield "Search", f"rounds {search.rounds}, subproblems {search.subproblems}"


def _variables(problem: Problem, primal: Primal, most: int) -> list[str]:
    total = len(problem.c)
    shown = list(islice(_named_values(problem, primal), min(most, total)))
    width = min(max((len(name) for name, _ in shown), default=0), _WIDEST_NAME)
    lines = [f"{name:<{width}} {value: z.10g}" for name, value in shown]
    if others := total - len(shown):
        lines.append(f"and {others:,} more: see --show N, or --solution -")
    return lines


def _named_values(problem: Problem, primal: Primal) -> Iterator[tuple[str, float]]:
    """Without names, an entry goes by its place in the result. A matrix gives one triangle."""
    names = problem.names.columns if problem.names else ()
    for k, value in enumerate(primal.x):
        yield printable(names[k]) if len(names) == len(primal.x) else f"x[{k}]", value
    for k, matrix in enumerate(primal.X):
        for i, row in enumerate(matrix):
            yield from ((f"X[{k}][{i},{j}]", row[j]) for j in range(i + 1))


def _explanation(problem: Problem, result: Result) -> Iterator[tuple[str, str]]:
    if isinstance(result.certificate, Dual):
        yield from _section("Conflict", _conflict(problem, result.certificate))
    elif isinstance(result.certificate, Primal):
        ranking = culprits.leading_variables(problem, result.certificate)
        yield from _section("Ray", _shares("the variables that lead it, by weight:", ranking))
    elif result.status == Status.ILL_POSED:
        yield from _section("Meaning", _wrapped(advice.ILL_POSED_MEANING))
        yield from _section("Usual causes", _wrapped(advice.ILL_POSED_CAUSES))
    elif result.status == Status.UNKNOWN and not result.search:
        yield from _section("Reached", _wrapped(advice.reached(result)))
    if not result.status.is_verdict:
        yield from _section("Try", _bullets(advice.suggestions(problem, result)))


def _conflict(problem: Problem, certificate: Dual) -> list[str]:
    if crossed := culprits.crossed_limits(problem):
        others = len(crossed) - culprits.MOST_NAMED
        return _bullets(crossed[: culprits.MOST_NAMED] + [f"and {others} more"] * (others > 0))
    ranking = culprits.conflicting_constraints(problem, certificate)
    return _shares("the constraints that weigh most in the certificate:", ranking)


def _shares(heading: str, ranking: culprits.Ranking) -> list[str]:
    lines = [heading]
    for share, description in ranking.named:
        lines += _wrapped(description, lead=f"{share:6.1%}  ")
    if ranking.others:
        lines.append(f"{ranking.others_share:6.1%}  {ranking.others} more")
    return lines


def _section(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return (("" if k else label, line) for k, line in enumerate(lines))


def _bullets(texts: Iterable[str]) -> list[str]:
    return [line for text in texts for line in _wrapped(text, lead="- ")]


def _wrapped(text: str, lead: str = "") -> list[str]:
    """Names and options stay whole, so that they can be copied."""
    return textwrap.wrap(
        printable(text),
        _TEXT_WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )
