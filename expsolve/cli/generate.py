"""`expsolve generate`: a test problem whose status is known beforehand."""

from typing import TYPE_CHECKING

import click

from ..errors import InputError
from ..generators import KINDS, generated
from ..io import read
from ..io.text.source import display_name
from .exits import Exit
from .options import INPUT, format_option, relax_option
from .problem_output import OUTPUT, ProblemOutput, to_option

if TYPE_CHECKING:
    from ..problem import Problem

_EPILOG = """\b
Kinds, for --size N:
  random             12 N variables in second-order and exponential cones
  random-infeasible  the same, but infeasible
  random-unbounded   the same, but unbounded
  geometric          a geometric program in N variables
  logistic           a sparse logistic regression on N features
  lp-norm            an l_p-norm problem in N variables
  entropy            min sum x log x on the constraints of the LP in --from

\b
Examples:
  expsolve generate random -o random.cbf.gz --size 1000 --seed 7
  expsolve generate entropy -o entropy.cbf --from model.mps

\b
Exit status:
    0  the problem was written
    2  bad input or usage, or a problem that the format of FILE cannot hold
  130  interrupted
"""


@click.command(params=[to_option(), format_option(), relax_option()], epilog=_EPILOG)
@click.argument("kind", metavar="KIND", type=click.Choice([*KINDS, "entropy"]))
@click.option(
    "-o", "--output", "target", type=OUTPUT, metavar="FILE", required=True, help="Write this file."
)
@click.option(
    "--size",
    type=click.IntRange(1, 10_000_000),
    metavar="N",
    default=10,
    show_default=True,
    help="See the kinds below.",
)
@click.option(
    "--seed",
    type=click.IntRange(min=0),
    metavar="S",
    default=0,
    show_default=True,
    help="The same seed gives the same file.",
)
@click.option(
    "--from",
    "source",
    type=INPUT,
    metavar="FILE",
    help="The LP that entropy is made from, in place of a size and a seed.",
)
def generate(
    kind: str,
    target: str,
    size: int,
    seed: int,
    source: str | None,
    to: str | None,
    format: str | None,
    relax_integrality: bool | None,
) -> Exit:
    """Write a test problem of this KIND.

    The file appears whole or not at all, and is compressed if it ends in .gz, .bz2 or .xz. The name
    - stands for standard output, or for standard input after --from.
    """
    if kind == "entropy" and source is None:
        raise click.UsageError("The kind entropy needs --from FILE.")
    if kind != "entropy" and (source is not None or format or relax_integrality):
        raise click.UsageError("Only entropy takes --from, --format and --relax-integrality.")
    destination = ProblemOutput(target, to, source)
    if source is None:
        destination.write(generated(kind, size, seed))
    else:
        destination.write(_entropy_from(source, format, bool(relax_integrality)))
    return Exit.SUCCESS


def _entropy_from(source: str, format: str | None, relax_integrality: bool) -> "Problem":
    from ..generators.entropy import entropy_on  # loads NumPy

    program = read(source, format=format, relax_integrality=relax_integrality)
    try:
        return entropy_on(program)
    except InputError as error:
        raise InputError(error.cause, display_name(source)) from None
