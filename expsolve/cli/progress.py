"""The live iteration table, 80 columns wide. The log has more columns and all the digits."""

import math
import sys
from collections.abc import Callable
from typing import NamedTuple

from ..problem import Problem
from ..result import Iteration
from .streams import printable, styled

_WIDTH = 80
_INDENT = " " * 5


def _scientific(value: float, width: int) -> str:
    """As many digits as fit. A three-digit exponent costs one of them."""
    digits = max(width - 7, 1)
    text = f"{value:.{digits}e}"
    return text if len(text) <= width else f"{value:.{digits - 1}e}"


def _fixed(value: float, width: int) -> str:
    """Up to three decimals, as they fit."""
    texts = (f"{value:.{decimals}f}" for decimals in (3, 2, 1))
    return next((text for text in texts if len(text) <= width), f"{value:.0f}")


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


def lines(problem: Problem, iteration: Iteration) -> str:
    """One iteration, under the heading if it is the first."""
    if iteration.iteration:
        return row(iteration)
    return f"{heading(problem, _columns(iteration))}\n{row(iteration)}"


def heading(problem: Problem, columns: tuple[_Column, ...] = _COLUMNS) -> str:
    """What is being solved, and the titles of the columns."""
    sizes = {"variable": len(problem.c), "row": len(problem.b), "nonzero": problem.A.nnz}
    counts = ", ".join(f"{n:,} {noun}{'' if n == 1 else 's'}" for noun, n in sizes.items())
    sense = "Maximizing" if problem.maximize else "Minimizing"
    titles = " ".join(column.title.rjust(column.width) for column in columns)
    return f"{sense} with {counts}\n\n{styled(titles, sys.stderr, bold=True)}"


def row(iteration: Iteration) -> str:
    """One iteration, with its note, if any, on the lines below."""
    cells = (
        show(getattr(iteration, field), width).rjust(width)
        for _, field, width, show in _columns(iteration)
    )
    return "\n".join([" ".join(cells), *_note_lines(iteration.note)])


def _note_lines(note: str) -> list[str]:
    if not note:
        return []
    from textwrap import wrap  # few solves have a note

    wrapped = wrap(printable(note), _WIDTH - len(_INDENT))
    return [_INDENT + styled(line, sys.stderr, fg="cyan") for line in wrapped]
