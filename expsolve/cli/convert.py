"""`expsolve convert`: one problem, from one file format to another."""

import os
from contextlib import suppress

import click

from ..errors import InputError
from ..io import FORMATS, format_to_write, read, render, write
from . import interrupts
from .exits import Exit
from .options import INPUT, format_option, relax_option
from .streams import output

_EPILOG = """\b
Examples:
  expsolve convert model.mps model.cbf.gz
  expsolve convert model.dat-s - --to cbf | less

\b
Exit status:
    0  the problem was written
    2  bad input or usage, or a problem that the format of OUT cannot hold
  130  interrupted
"""


@click.command(params=[format_option(), relax_option()], epilog=_EPILOG)
@click.argument("source", metavar="IN", type=INPUT)
@click.argument("target", metavar="OUT", type=click.Path(readable=False, allow_dash=True))
@click.option(
    "--to",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="Write this format.  [default: by the ending of OUT]",
)
def convert(
    source: str, target: str, format: str | None, to: str | None, relax_integrality: bool | None
) -> Exit:
    """Write the problem in IN to OUT, in another format.

    No digit is lost. OUT appears whole or not at all, and is compressed if it ends in .gz, .bz2 or
    .xz. As IN, - reads standard input; as OUT, it writes standard output.
    """
    if target == "-" and to is None:
        raise click.UsageError("Writing to standard output needs --to.")
    to = format_to_write(target, to)
    with suppress(OSError):
        if "-" not in (source, target) and os.path.samefile(source, target):
            raise InputError("cannot write: this is the problem's own file", target)

    problem = read(source, format=format, relax_integrality=bool(relax_integrality))
    with interrupts.raising():
        if target == "-":
            output(render(problem, to))
        else:
            write(problem, target, format=to)
    return Exit.SUCCESS
