"""The table of formats/summary.md."""

import re
from collections.abc import Iterator, Mapping

from ..io.scalars import scalar
from .jobs import Document, Job, solving_seconds

FORMAT_VERSION = 1
HEADER = (
    "format_version,problem,variant,status,stop,objective,dual_objective,iterations,"
    "primal_error,dual_error,gap,seconds,message"
)
# Some spreadsheets split at semicolons, and would find a formula after one.
_SEMICOLON_BEFORE_FORMULA = re.compile(r"""; (?= [\s"]* [-=+@] )""", re.VERBOSE)


def csv_lines(documents: Mapping[Job, Document]) -> Iterator[str]:
    yield HEADER + "\n"
    for job, document in documents.items():
        values = (
            FORMAT_VERSION,
            job.file.name,
            job.variant.label,
            *map(document.get, ("status", "stop", "objective", "dual_objective", "iterations")),
            *map(document["errors"].get, ("primal", "dual", "gap")),
            solving_seconds(document),
            document.get("message"),
        )
        yield ",".join(map(_cell, values)) + "\n"


def _cell(value: str | float | None) -> str:
    if value is None or value == "":
        return ""
    return _text_cell(value) if isinstance(value, str) else repr(value)


def _text_cell(text: str) -> str:
    """An apostrophe keeps a spreadsheet from seeing a formula, a number or a truth value."""
    cell = "".join(char if char.isprintable() else _escape(char) for char in text)
    cell = _SEMICOLON_BEFORE_FORMULA.sub(lambda found: _escape(found[0]), cell)
    if not cell[0].isalnum() or scalar(cell) != cell:
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or "," in cell else cell


def _escape(char: str) -> str:
    return f"\\u{{{ord(char):x}}}"
