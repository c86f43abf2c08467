"""A result as aligned text for people, which still reads back whole."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...errors import InputError
from ...problem import Problem
from ...result import Result
from ..text.scalars import scalar
from ..text.source import Source
from .document import strict_json
from .standing import Standing, standings
from .tables import END, Assembly, Item, digits, items_of, number

_KEY_WIDTH = 27
_WIDEST_NAME = 40  # one longer name must not push every value off the screen
_HEADING = re.compile(r"\[([^\s\]]+)(?:\s+(\d+))?\]")


def pieces(result: Result, problem: Problem | None = None) -> Iterator[str]:
    yield "# A result of expsolve\n"
    for item in items_of(result):
        if isinstance(item.value, np.ndarray):
            yield from _vector(item)
        elif isinstance(item.value, list):
            for index, matrix in enumerate(item.value):
                yield from _matrix(f"{item.key} {index}", matrix)
        else:
            yield f"{item.key:<{_KEY_WIDTH}} {_word(item.value)}\n"
    if problem is not None and result.primal is not None and result.dual is not None:
        variables, rows = standings(problem, result.primal, result.dual)
        yield from _table("variables", "value", variables)
        yield from _table("rows", "activity", rows)
    yield f"\n{END}\n"


def _table(key: str, value_title: str, standing: Standing) -> Iterator[str]:
    """To a reader this is a vector of multipliers with odd names, under a key that it ignores."""
    if not len(standing.values):
        return
    texts = {"name": standing.names and list(map(_label, standing.names)), "cone": standing.cones}
    texts = {title: cells for title, cells in texts.items() if cells}
    numbers = {"lower": standing.lower, value_title: standing.values, "upper": standing.upper}
    figures = {title: _rounded(vector) for title, vector in numbers.items()}
    figures["multiplier"] = [
        "null" if cell in ("nan", "inf", "-inf") else cell
        for cell in _rounded(standing.multipliers)
    ]
    columns = [["#", *map(str, range(len(standing.values)))]]
    columns += [[title, *(cells or ())] for title, cells in (texts | figures).items()]
    layout = "  ".join(
        f"{{:{'<' if k <= len(texts) else '>'}{min(max(map(len, column)), _WIDEST_NAME)}}}"
        for k, column in enumerate(columns)
    )
    yield f"\n[{key}]\n"
    yield from map(f"{layout}\n".format, *columns)


def _rounded(vector: Floats) -> list[str]:
    return [f"{entry:z.10g}" for entry in vector.tolist()]


def _label(name: str) -> str:
    """After a double quote, a reader would expect nothing but the name."""
    word = _word(name)
    return f"'{word[1:-1]}'" if word.startswith('"') else word


def _vector(item: Item) -> Iterator[str]:
    yield f"\n[{item.key}]\n"
    names = [_word(name) for name in item.names or ()]
    width = min(max(map(len, names), default=0), _WIDEST_NAME)
    places = len(str(len(item.value) - 1))
    for index, entry in enumerate(digits(item.value)):
        name = f"{names[index]:<{width}}  " if names else ""
        yield f"{index:>{places}}  {name}{'' if entry[0] == '-' else ' '}{entry}\n"


def _matrix(title: str, matrix: Floats) -> Iterator[str]:
    yield f"\n[{title}]\n"
    width = max(map(len, digits(matrix.ravel())))
    for index, row in enumerate(matrix):
        entries = "  ".join(entry.rjust(width) for entry in digits(row))
        yield f"{index:>{len(str(len(matrix) - 1))}}  {entries}\n"


def _word(value: Any) -> str:
    """Text is quoted only if it would be misread, or act on a terminal, without."""
    if isinstance(value, str) and value.isprintable():
        is_plain = scalar(value) == value and " " not in value and '"' not in value
        return value if is_plain else json.dumps(value, ensure_ascii=False)
    return "".join(strict_json(value))


def parse(source: Source) -> Any:
    assembly, heading, line = Assembly(), None, 0
    try:
        for text in map(str.strip, source.text.decode().rstrip().split("\n")):
            line += 1
            if not text or text.startswith("#"):
                continue
            first, rest = [*text.split(None, 1), ""][:2]
            if found := _HEADING.fullmatch(text):
                heading = found
                if heading[2] is None:
                    assembly.put(heading[1], [])
            elif heading is None or text == END:
                assembly.put(first, _value(rest))
            elif heading[2] is not None:
                assembly.append(heading[1], (heading[2], first), list(map(number, rest.split())))
            elif rest:
                *name, entry = rest.rsplit(None, 1)
                assembly.append(heading[1], (first,), number(entry), *map(_text, name))
            else:
                raise InputError(f"expected an index and a value, not {text!r}")
        return assembly.document()
    except InputError as error:
        raise InputError(error.cause, line=line) from None


def _value(word: str) -> Any:
    return _text(word) if word.startswith('"') else scalar(word)


def _text(word: str) -> str:
    try:
        return json.loads(word) if word.startswith('"') else word
    except ValueError:
        raise InputError(f"the quoted text {word} is damaged") from None
