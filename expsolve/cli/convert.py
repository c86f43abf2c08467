"""`expsolve convert`: one problem, from one file format to another."""

import click

from ..io import read
from .exits import Exit
from .options import INPUT, format_option, relax_option
from .problem_output import OUTPUT, ProblemOutput, to_option

_FINEST, _COARSEST = 1e-12, 0.5  # a finer polyhedron would be lost in the rounding of its rows

_EPILOG = """\b
Examples:
  expsolve convert model.mps model.cbf.gz
  expsolve convert model.dat-s - --to cbf | less
  expsolve convert model.cbf model.mps --linearize 1e-4

\b
Exit status:
    0  the problem was written
    2  bad input or usage, or a problem that the format of OUT cannot hold
  130  interrupted
"""


def _check_accuracy(
    context: click.Context, option: click.Parameter, eps: float | None
) -> float | None:
    if eps is not None and not _FINEST <= eps <= _COARSEST:
        raise click.BadParameter(f"EPS must be from {_FINEST:g} to {_COARSEST:g}, not {eps:g}")
    return eps


@click.command(params=[format_option(), relax_option(), to_option()], epilog=_EPILOG)
@click.argument("source", metavar="IN", type=INPUT)
@click.argument("target", metavar="OUT", type=OUTPUT)
@click.option(
    "--linearize",
    "accuracy",
    type=float,
    metavar="EPS",
    callback=_check_accuracy,
    help="Replace each second-order cone |x| <= r, and a quadratic objective, by a polyhedron that"
    f" contains it and lies within |x| <= (1 + EPS) r. EPS is from {_FINEST:g} to {_COARSEST:g}.",
)
@click.option(
    "--inner",
    is_flag=True,
    help="With --linearize, take the polyhedron inside the cone. The two bracket the optimum.",
)
def convert(
    source: str,
    target: str,
    format: str | None,
    to: str | None,
    relax_integrality: bool | None,
    accuracy: float | None,
    inner: bool,
) -> Exit:
    """Write the problem in IN to OUT, in another format.

    No digit is lost. OUT appears whole or not at all, and is compressed if it ends in .gz, .bz2 or
    .xz. As IN, - reads standard input; as OUT, it writes standard output.
    """
    if inner and accuracy is None:
        raise click.UsageError("--inner needs --linearize EPS.")
    destination = ProblemOutput(target, to, source)
    problem = read(source, format=format, relax_integrality=bool(relax_integrality))
    if accuracy is not None:
        from ..linearize import linearized  # loads NumPy

        problem = linearized(problem, accuracy, inner)
    destination.write(problem)
    destination.warn_of_lost_names(problem)
    return Exit.SUCCESS
