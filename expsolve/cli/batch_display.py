"""What a batch shows while it runs: a progress bar, its mishaps, and its JSON lines."""

import json
import os
from typing import TYPE_CHECKING, Self

from ..batch.jobs import CHECKED, Document, Job, Outcome
from .streams import output, printable, tell

if TYPE_CHECKING:
    from rich.progress import Progress


class Display:
    def __init__(self, total: int, *, quiet: bool, as_json: bool) -> None:
        self._quiet, self._as_json = quiet, as_json
        # JSON lines on a terminal show the progress themselves, and would tear the bar.
        wanted = not quiet and not (as_json and os.isatty(1))
        animated = os.isatty(2) and os.environ.get("TERM") != "dumb"
        self._bar = _progress_bar(total) if wanted and animated else None
        self.has_lost_its_reader = False

    def __enter__(self) -> Self:
        if self._bar:
            self._bar.start()
            self._bar.console.show_cursor()  # a killed batch could not bring it back
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def show(self, job: Job, outcome: Outcome) -> None:
        document, variant = outcome.document, job.variant.label
        for warning in outcome.warnings:
            self._tell(f"warning: {warning}")
        if mishap := self._mishap(job, document):
            self._tell(f"{mishap} [{variant}]" if variant else mishap)
        if self._as_json:
            line = json.dumps(document | ({"variant": variant} if variant else {}))
            self.has_lost_its_reader |= not output([line, "\n"])
        if self._bar:
            self._bar.advance(self._bar.task_ids[0])

    def _mishap(self, job: Job, document: Document) -> str | None:
        if "message" in document:
            return document["message"]
        if self._quiet or document["status"] in CHECKED:
            return None
        return f"{job.file.path}: " + "{status}, {stop}".format_map(document).replace("_", " ")

    def _tell(self, line: str) -> None:
        if self._bar:
            self._bar.console.out(printable(line), highlight=False)  # `out` knows no markup
        else:
            tell(printable(line))


def _progress_bar(total: int) -> "Progress":
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        "elapsed,",
        progress.TimeRemainingColumn(),
        "left",
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    )
    bar.add_task("", total=total)
    return bar
