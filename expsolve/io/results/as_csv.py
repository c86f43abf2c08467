"""A result as one CSV table, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from ...errors import InputError
from ...result import Result
from ..text.cells import text_cell, text_in
from ..text.scalars import scalar
from ..text.source import Source
from .document import strict_json
from .tables import END, Assembly, Item, digits, items_of, number

_HEADER = ["key", "index", "row", "column", "name", "value"]
_EMPTY = "[]"


def pieces(result: Result) -> Iterator[str]:
    yield ",".join(_HEADER) + "\n"
    for item in items_of(result):
        yield from _lines(item)
    yield f"{END},,,,,\n"


def _lines(item: Item) -> Iterator[str]:
    key, value, names = item
    if isinstance(value, str):
        yield f"{key},,,,,{text_cell(value)}\n"
    elif not isinstance(value, list | np.ndarray) or not len(value):
        yield f"{key},,,,,{_number_cell(''.join(strict_json(value)))}\n"
    elif isinstance(value, np.ndarray):
        cells = map(text_cell, names) if names else repeat("")
        for index, (entry, name) in enumerate(zip(digits(value), cells, strict=False)):
            yield f"{key},{index},,,{name},{_number_cell(entry)}\n"
    else:
        for index, matrix in enumerate(value):
            for at, entry in enumerate(digits(matrix.ravel())):
                row, column = divmod(at, len(matrix))
                yield f"{key},{index},{row},{column},,{_number_cell(entry)}\n"


def _number_cell(word: str) -> str:
    return "" if word == "null" else word


def parse(source: Source) -> Any:
    text = source.text.decode()
    # A spreadsheet may have saved the file again, with its own separator.
    separator = re.findall(r"[,;\t]", text[:4096] + ",")[0]
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
    rows, assembly = filter(any, reader), Assembly()
    try:
        header = next(rows, [])
        if header[: len(_HEADER)] != _HEADER:
            raise InputError(f"the columns must be {', '.join(_HEADER)}")
        for cells in rows:
            if len(cells) != len(header):
                raise InputError(f"expected {len(header)} cells, but found {len(cells)}")
            _take(assembly, *cells[: len(_HEADER)])
        return assembly.document()
    except (InputError, csv.Error) as error:
        raise InputError(str(error), line=reader.line_num) from None


def _take(
    assembly: Assembly, key: str, index: str, row: str, column: str, name: str, value: str
) -> None:
    if index:
        place = (index, row, column) if row or column else (index,)
        assembly.append(key, place, number(value), text_in(name) if name else None)
    elif value == _EMPTY:
        assembly.put(key, [])
    else:
        plain = scalar(value)
        assembly.put(key, text_in(plain) if isinstance(plain, str) else plain)
