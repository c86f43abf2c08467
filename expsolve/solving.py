"""The two ways into a run: `solve` for one problem, and `Solver` for one that changes."""

import sys
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .check.answers import flattened, solution_of
from .check.vectors import Vectors
from .domain import Cone, Domain
from .errors import InputError
from .problem import NO_INTEGERS, Problem, altered, checked_problem
from .result import Iteration, Result
from .run.pipeline import Callback
from .run.solving import Series
from .run.updates import updated, with_own_numbers
from .run.watch import Say
from .settings import METHODS, Settings


def solve(
    problem: Problem,
    *,
    warm_start: Result | None = None,
    callback: Callback | None = None,
    verbose: bool = False,
    **settings: Any,
) -> Result:
    """Solve a problem. The settings are those of `expsolve solve`, with `_` for `-`.

    `warm_start` is the result of a problem of the same shape, to begin from.
    `callback` receives each line of the iteration log, and `verbose` prints it to standard error.
    If the callback returns `True`, or on Ctrl-C during the iterations, the best point so far is
    returned, with `stop` set to `interrupted`.
    """
    problem = checked_problem("solve", problem)
    if warm_start is not None and not isinstance(warm_start, Result):
        raise InputError(f"warm_start must be a Result, not {type(warm_start).__name__}")
    chosen = Settings.from_mapping(settings)
    return observed(problem, chosen, warm_start, *_listeners(callback, verbose))


class Solver:
    """Solves a problem again and again as its numbers change. The settings are those of `solve`.

    It keeps the order of elimination, the factors' pattern and memory, and the last solution to
    begin from. It serves one thread at a time.
    """

    def __init__(self, problem: Problem, **settings: Any) -> None:
        problem = checked_problem("Solver", problem)
        self._settings = Settings.from_mapping(settings)
        self._first = self._problem = with_own_numbers(problem)
        self._series = Series()

    @property
    def problem(self) -> Problem:
        """A copy, with the updates so far. The problem that was given is never changed."""
        return with_own_numbers(self._problem)

    def update(
        self,
        *,
        c: ArrayLike | None = None,
        b: ArrayLike | None = None,
        A: Any = None,
        Q: Any = None,
        offset: float | None = None,
        rows: Domain | Iterable[Cone] | None = None,
        variables: Domain | Iterable[Cone] | None = None,
        **others: Any,
    ) -> None:
        """Take new numbers of the same shapes; what is not named stays.

        `A` and `Q` may have entries only where the first ones had, and `rows` and `variables` must
        have the same cones. Anything else raises `InputError`, and changes nothing.
        """
        given = {"c": c, "b": b, "A": A, "Q": Q, "offset": offset, "rows": rows}
        given |= {"variables": variables}
        named = {name: value for name, value in given.items() if value is not None}
        self._problem = updated(self._problem, self._first, named | others)

    def solve(
        self,
        *,
        warm_start: bool | Result = True,
        callback: Callback | None = None,
        verbose: bool = False,
    ) -> Result:
        """As `expsolve.solve`. `warm_start` is `True` for the last solution, if there is one and
        the settings allow it; `False` for a cold start; or a result to begin from.
        """
        problem, settings = self._problem, self._settings
        if isinstance(warm_start, Result):
            earlier: Vectors | None = _given_start(problem, settings, warm_start)
        elif isinstance(warm_start, bool | np.bool_ | None):
            earlier = self._series.solution if warm_start and not _why_not_warm(settings) else None
        else:
            kind = type(warm_start).__name__
            raise InputError(f"warm_start must be True, False or a Result, not {kind}")
        return _run(self._series, problem, settings, earlier, *_listeners(callback, verbose))


def observed(
    problem: Problem,
    settings: Settings,
    warm_start: Result | None,
    callback: Callback | None,
    say: Say | None,
) -> Result:
    """`say` takes the header, and the signs of life of a long phase."""
    earlier = None if warm_start is None else _given_start(problem, settings, warm_start)
    return _run(Series(), problem, settings, earlier, callback, say)


def _run(
    series: Series,
    problem: Problem,
    settings: Settings,
    earlier: Vectors | None,
    callback: Callback | None,
    say: Say | None,
) -> Result:
    if settings.relax_integrality:
        problem = altered(problem, integers=NO_INTEGERS)
    if not len(problem.integers):
        return series.solve(problem, settings, earlier, callback, say)
    from .integer.solving import searched

    result = searched(problem, settings, None if earlier is None else earlier.x, callback, say)
    if result.primal is not None:
        series.solution = flattened(problem, result.primal, None)
    return result


def _listeners(callback: Callback | None, verbose: bool) -> tuple[Callback | None, Say | None]:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {type(callback).__name__}")
    if not verbose:
        return callback, None
    from .run.table import plain_lines

    def say(text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def show(line: Iteration) -> object:
        say("\n".join(plain_lines(line)))
        return None if callback is None else callback(line)

    return show, say


def _given_start(problem: Problem, settings: Settings, result: Result) -> Vectors:
    if reason := _why_not_warm(settings):
        raise InputError(reason)
    return solution_of(problem, result)


def _why_not_warm(settings: Settings) -> str:
    if settings.init != "auto":
        return f"a warm start replaces init {settings.init}; give only one of them"
    if "mehrotra" not in METHODS[settings.method]["init"]:
        return f"method {settings.method} must start on the central path, not warm"
    return ""
