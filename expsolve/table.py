"""The iteration table, 80 columns wide. The log has more columns and all the digits."""

import math
from collections.abc import Callable
from typing import NamedTuple

from .problem import Problem
from .result import Iteration

_WIDTH = 80
_INDENT = " " * 5


def _scientific(value: float, width: int) -> str:
    """As many digits as fit. A three-digit exponent costs one of them."""
    digits = max(width - 7, 1)
    text = f"{value:.{digits}e}"
    return text if len(text) <= width else f"{value:.{digits - 1}e}"


def _fixed(value: float, width: int) -> str:
    """Up to three decimals, as they fit."""
    for decimals in (3, 2, 1):
        if len(text := f"{value:.{decimals}f}") <= width:
            return text
    return f"{value:.0f}"


class _Column(NamedTuple):
    title: str
    field: str
    width: int
    show: Callable[[float, int], str]


_COLUMNS = (
    _Column("iter", "iteration", 4, lambda count, _: str(count)),
    _Column("objective", "objective", 14, _scientific),
    _Column("dual objective", "dual_objective", 14, _scientific),
    _Column("p.res", "primal_residual", 7, _scientific),
    _Column("d.res", "dual_residual", 7, _scientific),
    _Column("gap", "gap", 7, _scientific),
    _Column("mu", "mu", 7, _scientific),
    _Column("step", "step", 5, _fixed),
    _Column("time", "seconds", 6, _fixed),
)
# Where the centrality is logged, it takes the place of the dual objective.
_CENTRALITY = (_Column("Omega", "proximity", 6, _fixed), _Column("Psi", "potential", 7, _fixed))


def _columns(iteration: Iteration) -> tuple[_Column, ...]:
    if math.isnan(iteration.proximity):
        return _COLUMNS
    return (*_COLUMNS[:2], *_CENTRALITY, *_COLUMNS[3:])


def caption(problem: Problem) -> str:
    """What is being solved."""
    sizes = {"variable": len(problem.c), "row": len(problem.b), "nonzero": problem.A.nnz}
    counts = ", ".join(f"{n:,} {noun}{'' if n == 1 else 's'}" for noun, n in sizes.items())
    return f"{'Maximizing' if problem.maximize else 'Minimizing'} with {counts}"


def titles(iteration: Iteration) -> str:
    return " ".join(column.title.rjust(column.width) for column in _columns(iteration))


def figures(iteration: Iteration) -> str:
    return " ".join(
        show(getattr(iteration, field), width).rjust(width)
        for _, field, width, show in _columns(iteration)
    )


def note_lines(note: str) -> list[str]:
    if not note:
        return []
    from textwrap import wrap  # few solves have a note

    return wrap(note, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT)


def plain_lines(problem: Problem, iteration: Iteration) -> list[str]:
    """One iteration and its note, under the heading if it is the first."""
    heading = [] if iteration.iteration else [caption(problem), "", titles(iteration)]
    return [*heading, figures(iteration), *note_lines(iteration.note)]
