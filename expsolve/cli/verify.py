"""`expsolve verify`: a stored result, checked against its problem."""

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ..io import read
from ..io.results.files import read_result
from ..settings import Settings
from .exits import Exit
from .options import INPUT, format_option, json_option, relax_option, setting_option
from .streams import labelled, output, printable, styled

if TYPE_CHECKING:
    from ..check.verification import Verification
    from ..result import Result

FORMAT_VERSION = 1
_EPILOG = """\b
Example:
  expsolve verify model.cbf results/model.solution.json

\b
Exit status:
  0  the result holds
  1  it does not
  2  bad input or usage
"""


@click.command(
    params=[
        setting_option("tol"),
        format_option(),
        relax_option(),
        json_option("Print the verdict as one line of JSON."),
    ],
    epilog=_EPILOG,
)
@click.argument("file", type=INPUT)
@click.argument("stored", metavar="RESULT", type=INPUT)
def verify(
    file: str,
    stored: str,
    tol: float | None,
    format: str | None,
    relax_integrality: bool | None,
    as_json: bool,
) -> Exit:
    """Check the answer in RESULT against the problem in FILE.

    RESULT is a file that `expsolve solve` wrote. Every error is measured again from its vectors;
    the errors and the tolerance that it states play no part.
    """
    from ..check import verification
    from ..io.results.document import strict_json

    if file == stored == "-":
        raise click.UsageError("Only one of FILE and RESULT can be standard input.")
    result = read_result(stored)
    problem = read(file, format=format, relax_integrality=bool(relax_integrality))
    tol = Settings.tol if tol is None else tol
    verdict = verification.verify(problem, result, tol=tol)
    if as_json:
        output([*strict_json(_document(problem.name, result, verdict, tol)), "\n"])
    else:
        output(labelled(_entries(problem.name, result, verdict, tol)))
    return Exit.SUCCESS if verdict else Exit.NO_ANSWER


def _document(name: str, result: "Result", verdict: "Verification", tol: float) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "problem": name,
        "status": result.status.value,
        "holds": bool(verdict),
        "reason": verdict.reason,
        "errors": verdict.errors and verdict.errors._asdict(),
        "tol": tol,
    }


def _entries(
    name: str, result: "Result", verdict: "Verification", tol: float
) -> Iterator[tuple[str, str]]:
    from .summary import errors_text

    yield "Problem", printable(name)
    yield "Claim", result.status.replace("_", " ")
    yield "Errors", errors_text(verdict.errors) if verdict.errors else "none could be measured"
    yield "Tolerance", f"{tol:g}"
    word, colour = ("holds", "green") if verdict else ("does not hold", "red")
    word = styled(word, sys.stdout, fg=colour, bold=True)
    yield "Verdict", f"{word}: {printable(verdict.reason)}" if verdict.reason else word
