"""The live iteration table, in colour on a terminal."""

import sys

from ..result import Iteration
from ..run import table
from .streams import printable, styled


def lines(iteration: Iteration) -> str:
    """One iteration, under the titles if it is the first."""
    if iteration.iteration:
        return row(iteration)
    titles = styled(table.titles(iteration), sys.stderr, bold=True)
    return f"{titles}\n{row(iteration)}"


def row(iteration: Iteration) -> str:
    """One iteration, with its note, if any, on the lines below."""
    if not iteration.note:  # nearly always, and a tiny solve would feel the rest
        return table.figures(iteration)
    note = table.note_lines(printable(iteration.note))
    coloured = (styled(line, sys.stderr, fg="cyan") for line in note)
    return "\n".join([table.figures(iteration), *coloured])
