"""The problem file that a command was asked to write."""

import os
from contextlib import suppress
from typing import TYPE_CHECKING

import click

from ..errors import InputError
from ..io import FORMATS, format_to_write, render, write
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
        with suppress(OSError):
            if source and "-" not in (source, target) and os.path.samefile(source, target):
                raise InputError("cannot write: this is the problem's own file", target)

    def write(self, problem: "Problem") -> None:
        with interrupts.raising():
            if self._target == "-":
                output(render(problem, self._format))
            else:
                write(problem, self._target, format=self._format)
