"""The problem file that a command was asked to write."""

import warnings
from typing import TYPE_CHECKING

import click

from ..errors import InputWarning
from ..io import FORMATS, format_to_write, render, write
from ..io.text.atomic import protect_source
from . import interrupts
from .streams import output

if TYPE_CHECKING:
    from ..problem import Problem

OUTPUT = click.Path(readable=False, allow_dash=True)


def to_option() -> click.Option:
    return click.Option(
        ["--to"],
        type=click.Choice(FORMATS, case_sensitive=False),
        help="Write this format.  [default: by the ending of the output]",
    )


class ProblemOutput:
    """A file, or `-` for standard output. An unknown format, or `source`, is refused at once."""

    def __init__(self, target: str, format: str | None, source: str | None) -> None:
        if target == "-" and format is None:
            raise click.UsageError("Writing to standard output needs --to.")
        self._target, self._format = target, format_to_write(target, format)
        if source and target != "-":
            protect_source(source, target)

    def warn_of_lost_names(self, problem: "Problem") -> None:
        if problem.names is not None and not FORMATS[self._format].holds_names:
            cause = f"{self._format.upper()} holds no names, so those of the rows and columns are"
            place = "stdout" if self._target == "-" else self._target
            warnings.warn(f"{place}: {cause} dropped; MPS and LP keep them", InputWarning, 2)

    def write(self, problem: "Problem") -> None:
        with interrupts.raising():
            if self._target == "-":
                output(render(problem, self._format))
            else:
                write(problem, self._target, format=self._format)
