"""The table that ends a batch: counts by status, and mean times, for each variant."""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from statistics import fmean

from ..batch.jobs import CHECKED, Document, Job, solving_seconds
from ..status import BATCH_STATUSES

_WIDTH, _GAP = 80, "  "
_SECONDS_SHIFT, _ITERATIONS_SHIFT = 1, 10


def table(documents: Mapping[Job, Document]) -> Iterator[str]:
    """The means are over the same files for every variant, or they could not be compared."""
    by_variant = defaultdict[str, dict[Job, Document]](dict)
    for job, document in documents.items():
        by_variant[job.variant.label][job] = document
    compared = {job.file for job in documents} - {
        job.file for job, document in documents.items() if document["status"] not in CHECKED
    }
    statuses = sorted(
        {document["status"] for document in documents.values()}, key=BATCH_STATUSES.index
    )

    headings = ["files", *statuses, "mean_seconds", "mean_iters"]
    rows = _heading_rows(headings)
    for label, own in by_variant.items():
        counts = Counter(document["status"] for document in own.values())
        means = _means([document for job, document in own.items() if job.file in compared])
        rows.append([label, str(len(own)), *(str(counts[status]) for status in statuses), *means])
    yield from _aligned(rows)
    if compared:
        files = "1 file" if len(compared) == 1 else f"{len(compared)} files"
        where = " in every variant" if len(by_variant) > 1 else ""
        yield f"\nMeans are over the {files} with a checked answer{where}.\n"
        yield f"They are geometric, shifted by {_SECONDS_SHIFT} second"
        yield f" and by {_ITERATIONS_SHIFT} iterations.\n"


def _heading_rows(headings: list[str]) -> list[list[str]]:
    """Two rows, with a heading of two words split between them."""
    upper, _, lower = zip(*(heading.rpartition("_") for heading in headings), strict=True)
    return [["", *upper], ["", *lower]]


def _means(documents: list[Document]) -> list[str]:
    if not documents:
        return ["-", "-"]
    seconds = [solving_seconds(document) or 0.0 for document in documents]
    iterations = [document["iterations"] for document in documents]
    return [
        f"{_shifted_geometric_mean(seconds, _SECONDS_SHIFT):.3f}",
        f"{_shifted_geometric_mean(iterations, _ITERATIONS_SHIFT):z.1f}",
    ]


def _shifted_geometric_mean(values: list[float], shift: float) -> float:
    return math.exp(fmean(math.log(value + shift) for value in values)) - shift


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    """Labels that leave the figures no room get lines of their own."""
    label_width, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    figures_width = sum(widths) + len(_GAP) * (len(widths) - 1)
    gap = _GAP if figures_width <= _WIDTH else " "
    beside = label_width > 0 and label_width + len(_GAP) + figures_width <= _WIDTH
    for label, *cells in rows:
        figures = gap.join(map(str.rjust, cells, widths))
        if beside:
            yield f"{label:<{label_width}}{_GAP}{figures}\n"
        else:
            yield from (f"{line}\n" for line in (*textwrap.wrap(label, _WIDTH), figures))
