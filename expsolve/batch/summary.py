"""The table of formats/summary.md."""

from collections.abc import Iterator, Mapping

from ..io.text.cells import text_cell
from .jobs import Document, Job, solving_seconds

FORMAT_VERSION = 1
HEADER = (
    "format_version,problem,variant,status,stop,objective,dual_objective,iterations,"
    "primal_error,dual_error,gap,seconds,message"
)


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
    return text_cell(value, str.isalnum) if isinstance(value, str) else repr(value)
