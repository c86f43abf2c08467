"""A result as one CSV table, safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice, repeat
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
_SEPARATORS = ",;\t|"
_LINES_SEARCHED = 50  # for the header, which may stand below a title or blank lines
_VECTOR = re.compile(r"((?:certificate\.)?(?:primal|dual)\.)([xys])")
_WHOLE_KEYS = {"format_version", "iterations", "settings.max_iter", "settings.threads"}
_WHOLE_KEYS |= {"search.rounds", "search.subproblems"}
_WHOLE = re.compile(r"([0-9]+)[.,]0*")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")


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
    """The file may have been saved again by a spreadsheet, or by a data frame."""
    lines = io.StringIO(source.text.decode())
    header_line, separator, header = _header(lines)
    places = [header.index(title) for title in _HEADER]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    assembly = Assembly()
    try:
        for cells in reader:
            if not "".join(cells).strip():
                continue
            if len(cells) <= max(places) or "".join(cells[len(header) :]).strip():
                raise InputError(f"expected {len(header)} cells, but found {len(cells)}")
            key, index, row, column, name, value = (cells[place] for place in places)
            if separator == ";" and _DECIMAL_COMMA.fullmatch(value.strip()):
                value = value.replace(",", ".")  # the reason for that separator
            place = [_whole(index), _whole(row), _whole(column)]
            _take(assembly, key.strip(), place if any(place[1:]) else place[:1], name, value)
        return assembly.document()
    except (InputError, csv.Error) as error:
        raise InputError(str(error), line=header_line + reader.line_num) from None


def _header(lines: Iterator[str]) -> tuple[int, str, list[str]]:
    """Its line, its separator, and its titles in lower case."""
    for line, text in enumerate(islice(lines, _LINES_SEARCHED), 1):
        for separator in _SEPARATORS:
            titles = [cell.strip().strip('"').strip().lower() for cell in text.split(separator)]
            if "key" not in titles or len(titles) == 1:
                continue
            for title in _HEADER:
                if titles.count(title) != 1:
                    fault = "is given twice" if title in titles else "is missing"
                    raise InputError(f"the column {title!r} {fault}", line=line)
            return line, separator, titles
    raise InputError(f"expected a header with the columns {', '.join(_HEADER)}", line=1)


def _whole(cell: str) -> str:
    """A column that has empty cells is often saved as floats."""
    found = _WHOLE.fullmatch(cell := cell.strip())
    return found[1] if found else cell


def _take(assembly: Assembly, written: str, place: list[str], name: str, value: str) -> None:
    key, word = written.lower(), value.strip()
    if vector := _VECTOR.fullmatch(key):
        # Case alone tells `primal.x` from `primal.X`, and it may be lost. Their shapes are not.
        matrices = vector[1] + vector[2].upper()
        if len(place) > 1 or (word == _EMPTY and (written == matrices or key in assembly)):
            key = matrices
    if any(place):
        assembly.append(key, place, number(word), _text(name) if name.strip() else None)
    elif word == _EMPTY:
        assembly.put(key, [])
    elif not isinstance(plain := scalar(_whole(word) if key in _WHOLE_KEYS else word), str):
        assembly.put(key, plain)
    else:
        assembly.put(key, _text(value) if key == "problem" else _text(word).lower())


def _text(cell: str) -> str:
    """Spaces at the end are kept, since a name may have them."""
    return text_in(cell.lstrip())
