"""The records of a CSV or JSON Lines file, with cells found by column name."""

import csv
import io
import json
import math
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError
from ..io.text.scalars import comma_hint
from ..io.text.source import load


@dataclass(frozen=True)
class Record:
    cells: dict[str, str]
    file: str
    line: int
    decimal_mark: str = "."

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise self.fault(f"the column {column} is missing")
        return self.cells[column]

    def number(self, column: str) -> float:
        """NaN for an empty cell."""
        cell = self.text(column)
        try:
            return float(cell.replace(self.decimal_mark, ".")) if cell else math.nan
        except ValueError:
            raise self._refusal(column, "a number") from None

    def amount(self, column: str) -> float:
        """A count or a time, which must be there."""
        if not 0 <= (number := self.number(column)) < 1e15:
            raise self._refusal(column, "a number from 0 to 1e15")
        return number

    def check_version(self, known: int) -> None:
        if self.amount("format_version") > known:
            version = self.text("format_version")
            raise self.fault(f"format_version {version} needs a later release of expsolve")

    def fault(self, cause: str) -> InputError:
        return InputError(cause, self.file, self.line)

    def _refusal(self, column: str, expected: str) -> InputError:
        cell = self.text(column)
        found = reprlib.repr(cell) + comma_hint(cell) if cell else "empty"
        return self.fault(f"{column} must be {expected}, but is {found}")


def read_records(path: str) -> Iterator[Record]:
    """The line that names the columns, then the records. JSON's first record comes as both."""
    source = load(path)
    text = source.text.decode()
    if text.lstrip().startswith("{"):
        yield next(_json_records(text, source.file))
        yield from _json_records(text, source.file)
    else:
        yield from _csv_records(text, source.file)


def _json_records(text: str, file: str) -> Iterator[Record]:
    for line, content in enumerate(text.split("\n"), 1):
        if not content.strip():
            continue
        try:
            members = json.loads(content).items()
        except (ValueError, AttributeError, RecursionError):
            raise InputError("expected one whole JSON object, as in a log", file, line) from None
        cells = {key: "" if value is None else str(value) for key, value in members}
        yield Record(cells, file, line)


def _csv_records(text: str, file: str) -> Iterator[Record]:
    """A spreadsheet may have saved the file again, with its own separator."""
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    decimal_mark = "," if separator == ";" else "."
    rows = _rows(text, separator, file)
    line, names = next(rows, (1, []))
    columns = [name.lower() for name in names]
    yield Record(dict.fromkeys(columns, ""), file, line)
    for line, cells in rows:
        if len(cells) < len(columns) or any(cells[len(columns) :]):
            raise InputError(f"expected {len(columns)} cells, but found {len(cells)}", file, line)
        yield Record(dict(zip(columns, cells, strict=False)), file, line, decimal_mark)


def _rows(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Those that are not empty, each with its line."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(str(error), file, reader.line_num) from None
