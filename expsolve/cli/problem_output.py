"""The problem file that a command was asked to write."""

from typing import TYPE_CHECKING

import click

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

    def write(self, problem: "Problem") -> None:
        with interrupts.raising():
            if self._target == "-":
                output(render(problem, self._format))
            else:
                write(problem, self._target, format=self._format)
