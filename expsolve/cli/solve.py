"""`expsolve solve`: one problem, from its file to its results."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

import click

from ..io.results.files import read_result, result_text
from ..settings import Settings
from . import interrupts
from .exits import Exit
from .options import (
    INPUT,
    PATH,
    directory_option,
    format_option,
    given_settings,
    json_option,
    setting_options,
)
from .reading import timed_read
from .streams import output, printable, prints_of_libraries_dropped, tell

_EPILOG = """\b
Examples:
  expsolve solve model.cbf -o results
  zcat model.cbf.gz | expsolve solve - --json | jq .objective

\b
Exit status:
    0  a checked answer: optimal, near optimal or a certificate
    1  no such answer
    2  bad input or usage, or an output that cannot be written
  130  interrupted
  143  ended by SIGTERM
"""
_JSON = json_option("Print the result document, on one line, in place of the summary.")
_DIRECTORY = directory_option(
    "Write NAME.solution.json or NAME.certificate.json, and NAME.log.csv, in DIR."
)


@click.command(params=[format_option(), *setting_options(), _JSON, _DIRECTORY], epilog=_EPILOG)
@click.argument("file", type=INPUT)
@click.option("-q", "--quiet", is_flag=True, help="Show no header and no iteration table.")
@click.option(
    "--show",
    type=click.IntRange(min=0),
    default=20,
    show_default=True,
    metavar="N",
    help="List the first N variables in the summary.",
)
@click.option(
    "--solution",
    type=PATH,
    metavar="FILE",
    help="Write the result: .json, .yaml, .csv, .sol; - prints it as .sol.",
)
@click.option("--warm-start", type=INPUT, metavar="RESULT", help="Begin from a stored solution.")
@click.option("--log", type=PATH, metavar="FILE", help="Write the iteration log: .csv, .jsonl.")
def solve(
    file: str,
    format: str | None,
    config: str | None,
    quiet: bool,
    as_json: bool,
    show: int,
    directory: Path | None,
    solution: Path | None,
    log: Path | None,
    warm_start: str | None,
    **options: Any,
) -> Exit:
    """Solve the problem in FILE.

    FILE may be compressed with gzip, bzip2 or xz; - reads standard input. Results go to standard
    output, progress to standard error. Ctrl-C stops the iterations and gives the best point so far.
    """
    # These load NumPy, which `--help` must not wait for.
    from ..io.results.document import json_line
    from ..result import Stop
    from ..solving import observed
    from . import progress
    from .destinations import Destinations

    prints_solution = solution == Path("-")
    if prints_solution and as_json:
        raise click.UsageError("Only one of --json and --solution - can have standard output.")
    settings = given_settings(config, options)
    quiet = settings.pop("quiet", False) or quiet
    chosen = Settings.from_mapping(settings)  # a bad combination is refused before a long read
    earlier = None if warm_start is None else read_result(warm_start)
    destinations = Destinations(file, directory, None if prints_solution else solution, log)
    problem, reading, relaxed = timed_read(file, format, chosen.relax_integrality)

    with interrupts.raising():
        destinations.prepare()
        listeners = (None, None) if quiet else (lambda line: tell(progress.lines(line)), tell)
        with prints_of_libraries_dropped() if len(problem.integers) else nullcontext():
            result = observed(problem, chosen, earlier, *listeners)
        result = replace(result, seconds=result.seconds._replace(read=reading))
        written = destinations.write(problem, result)

    if not quiet:
        tell("")
    try:
        if as_json:
            output(json_line(result))
        elif prints_solution:
            output(result_text(result, ".sol", problem))
        else:
            from .summary import summary

            output(summary(problem, result, written.paths, relaxed=relaxed, show=show))
            if written.lacks_result:  # the summary alone would lose most of it
                output(chain("\n", result_text(result, ".sol", problem)))
    finally:
        for fault in written.faults:
            tell(printable(str(fault)))
    if written.faults:
        return Exit.BAD_INPUT
    if result.stop == Stop.INTERRUPTED:
        return interrupts.status()
    return Exit.SUCCESS if result.status.is_verdict else Exit.NO_ANSWER
