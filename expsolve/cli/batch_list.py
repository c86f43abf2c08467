"""The list that ends a batch: a line for each file, or for those that need attention."""

import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ..batch.jobs import CHECKED, Document, Job, solving_seconds
from ..status import ERROR, Status
from .streams import printable

_MOST_LINES = 30
_WIDEST_NAME = 40  # one longer name must not push every figure off the screen


def file_lines(documents: Mapping[Job, Document]) -> Iterator[str]:
    listed, which = _worth_listing(documents)
    if not listed:
        return
    if which:
        yield f"The {len(listed)} of {len(documents)} {which}:\n"
    titles = ["file", "status", "objective", "iters", "seconds"]
    by_variant = defaultdict[str, list[list[str]]](list)
    for job, document in listed.items():
        by_variant[job.variant.label].append(_cells(job, document))
    every = [titles, *(row for rows in by_variant.values() for row in rows)]
    widths = [min(max(map(len, column)), _WIDEST_NAME) for column in zip(*every, strict=True)]
    yield _line(titles, widths)
    for label, rows in by_variant.items():
        if label:
            yield textwrap.fill(f"With {label}:", 80, break_on_hyphens=False) + "\n"
        yield from (_line(row, widths) for row in rows)
    yield "\n"


def _worth_listing(documents: Mapping[Job, Document]) -> tuple[Mapping[Job, Document], str]:
    """The jobs, and the words for them unless they are all. No failure is ever left out."""
    if len(documents) <= _MOST_LINES:
        return documents, ""
    unusual = {job: own for job, own in documents.items() if own["status"] != Status.OPTIMAL}
    if len(unusual) <= _MOST_LINES:
        return unusual, "with a status other than optimal"
    failed = {job: own for job, own in unusual.items() if own["status"] not in CHECKED}
    return failed, "without a checked answer"


def _cells(job: Job, document: Document) -> list[str]:
    name, status, objective = printable(job.file.name), document["status"], document["objective"]
    if status == ERROR:
        return [name, status, "-", "-", "-"]
    has_point = status in CHECKED or status == Status.FEASIBLE
    if status == Status.UNKNOWN:  # why it ended says more
        status = document["stop"]
    return [
        name,
        status.replace("_", " "),
        f"{objective:z.8g}" if objective is not None and has_point else "-",
        str(document["iterations"]),
        f"{solving_seconds(document):.3f}",
    ]


def _line(cells: list[str], widths: list[int]) -> str:
    texts, figures = map(str.ljust, cells[:2], widths), map(str.rjust, cells[2:], widths[2:])
    return "  ".join([*texts, *figures]) + "\n"
