"""`expsolve plot`: a picture of iteration logs, or of batch summaries."""

from functools import partial
from pathlib import Path

import click

from ..base.extras import require
from ..io.text.atomic import blaming, checked_ending, write_bytes_atomically
from . import interrupts
from .exits import Exit
from .options import INPUT, PATH

_ENDINGS = (".png", ".svg", ".pdf")
_EPILOG = """\b
Examples:
  expsolve plot results/model.log.csv -o convergence.png
  expsolve plot old/summary.csv new/summary.csv -o profile.svg

\b
Exit status:
    0  the image was written
    2  bad input or usage
  130  interrupted
"""


@click.command(epilog=_EPILOG)
@click.argument("files", metavar="FILE...", type=INPUT, nargs=-1, required=True)
@click.option(
    "-o",
    "--output",
    "target",
    type=PATH,
    metavar="IMAGE",
    required=True,
    help=f"Write the picture: {', '.join(_ENDINGS)}.",
)
@click.option(
    "--metric",
    type=click.Choice(["seconds", "iterations"]),
    help="The cost that profiles compare.  [default: seconds]",
)
def plot(files: tuple[str, ...], target: Path, metric: str | None) -> Exit:
    """Draw iteration logs or batch summaries.

    Logs give the residuals, the gap, tau, kappa and mu by iteration, with a line for each file.
    Summaries give performance profiles, with a line for each file and each variant of a sweep.
    """
    require("matplotlib", extra="plot")
    format = checked_ending(target, _ENDINGS).removeprefix(".")
    picture = _picture(files, metric, format)
    with interrupts.raising(), blaming(target):
        write_bytes_atomically(target, [picture])
    return Exit.SUCCESS


def _picture(paths: tuple[str, ...], metric: str | None, format: str) -> bytes:
    from ..plots.reading import Kind, costs_in, logs_in, read_files

    # Matplotlib is slow to load, so the files are read, and perhaps refused, before it is.
    kind, files = read_files(paths)
    if kind == Kind.SUMMARY:
        metric = metric or "seconds"
        costs = costs_in(files, metric)
        from ..plots.profiles import profile_figure

        draw = partial(profile_figure, costs, metric)
    elif metric:
        raise click.UsageError("--metric is for batch summaries, not iteration logs.")
    else:
        logs = logs_in(files)
        from ..plots.convergence import convergence_figure

        draw = partial(convergence_figure, logs)
    from ..plots.canvas import image

    return image(draw, format)
