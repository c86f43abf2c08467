"""The iteration log of formats/log.md."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ...result import Iteration
from .document import strict_json

FORMAT_VERSION = 1
COLUMNS = (*Iteration._fields, "format_version")


def csv_lines(log: Iterable[Iteration]) -> Iterator[str]:
    yield ",".join(COLUMNS) + "\n"
    for iteration in log:
        yield ",".join(map(_cell, (*iteration, FORMAT_VERSION))) + "\n"


def json_lines(log: Iterable[Iteration]) -> Iterator[str]:
    for iteration in log:
        yield from strict_json(dict(zip(COLUMNS, (*iteration, FORMAT_VERSION), strict=True)))
        yield "\n"


LOG_FORMATS: dict[str, Callable[[Iterable[Iteration]], Iterator[str]]] = {
    ".csv": csv_lines,
    ".jsonl": json_lines,
}


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"' if value else ""
    return str(value) if math.isfinite(value) else ""
