"""A result as a YAML file that means the same in YAML 1.1 and 1.2."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...result import Result
from ..text.source import Source
from .document import result_document, strict_json

_NO_POINT = re.compile(r"(?<![\d.])(\d)e")  # YAML 1.1 takes 1e-08 for text


def pieces(result: Result) -> Iterator[str]:
    return _mapping(result_document(result), "")


def parse(source: Source) -> Any:
    from ..text.plain_yaml import load_yaml  # writing needs no library

    return load_yaml(source.text)


def _mapping(members: dict[str, Any], indent: str) -> Iterator[str]:
    for key, value in members.items():
        yield f'{indent}"{key}":' if key in ("y", "Y") else f"{indent}{key}:"  # true, in YAML 1.1
        if isinstance(value, dict) and value:
            yield "\n"
            yield from _mapping(value, indent + "  ")
        elif isinstance(value, list) and value:
            yield "\n"
            yield from _sequence(value, indent + "  ")
        else:
            yield from _line(" ", value)


def _sequence(items: list[Any], indent: str) -> Iterator[str]:
    """Names, one to a line, or matrices, with a line for each row."""
    for item in items:
        if isinstance(item, np.ndarray):
            for index, row in enumerate(item):
                yield from _line(f"{indent}{' ' if index else '-'} - ", row)
        else:
            yield from _line(f"{indent}- ", item)


def _line(start: str, value: Any) -> Iterator[str]:
    yield start
    if isinstance(value, str):
        yield _quoted(value)
    else:
        yield from (_NO_POINT.sub(r"\1.0e", piece) for piece in strict_json(value))
    yield "\n"


def _quoted(text: str) -> str:
    # YAML cannot hold the stand-in for a byte of a file name that is not UTF-8.
    text = text.encode(errors="backslashreplace").decode()
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    if not text.isprintable():
        text = "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
    return f'"{text}"'
