"""The iteration table, 80 columns wide. The log has more columns and all the digits."""

import math
from typing import NamedTuple

from ..result import Iteration

_WIDTH = 80
_INDENT = " " * 5


class _Column(NamedTuple):
    title: str
    field: str
    width: int
    formats: tuple[str, ...]  # the first that fits is taken, or else the last


_LONG, _SHORT = (".7e", ".6e"), (".1e", ".0e")  # a three-digit exponent costs a digit
_FIXED = (".3f", ".2f", ".1f", ".0f")
_COLUMNS = (
    _Column("iter", "iteration", 4, ("d",)),
    _Column("objective", "objective", 14, _LONG),
    _Column("dual objective", "dual_objective", 14, _LONG),
    _Column("p.res", "primal_residual", 7, _SHORT),
    _Column("d.res", "dual_residual", 7, _SHORT),
    _Column("gap", "gap", 7, _SHORT),
    _Column("mu", "mu", 7, _SHORT),
    _Column("step", "step", 5, _FIXED),
    _Column("time", "seconds", 6, _FIXED),
)
# Where the centrality is logged, it takes the place of the dual objective.
_CENTRALITY = (_Column("Omega", "proximity", 6, _FIXED), _Column("Psi", "potential", 7, _FIXED))
_ROUNDS = (
    _Column("round", "iteration", 5, ("d",)),
    _Column("best value", "objective", 14, _LONG),
    _Column("bound", "dual_objective", 14, _LONG),
    _COLUMNS[5],
    _COLUMNS[-1],
)


def _columns(iteration: Iteration) -> tuple[_Column, ...]:
    if math.isnan(iteration.step):  # a round of a search takes none
        return _ROUNDS
    if math.isnan(iteration.proximity):
        return _COLUMNS
    return (*_COLUMNS[:2], *_CENTRALITY, *_COLUMNS[3:])


def titles(iteration: Iteration) -> str:
    return " ".join(column.title.rjust(column.width) for column in _columns(iteration))


def figures(iteration: Iteration) -> str:
    cells = []
    for _, field, width, formats in _columns(iteration):
        for choice in formats:  # adding 0 turns -0.0 into 0.0
            if len(text := format(getattr(iteration, field) + 0, choice)) <= width:
                break
        cells.append(text.rjust(width))
    return " ".join(cells)


def note_lines(note: str) -> list[str]:
    if not note:
        return []
    from textwrap import wrap  # few solves have a note

    return wrap(note, _WIDTH, initial_indent=_INDENT, subsequent_indent=_INDENT)


def plain_lines(iteration: Iteration) -> list[str]:
    """One iteration and its note, under the titles if it is the first."""
    heading = [] if iteration.iteration else [titles(iteration)]
    return [*heading, figures(iteration), *note_lines(iteration.note)]
