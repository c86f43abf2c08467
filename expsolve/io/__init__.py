"""Problem files in, results out. NumPy is not imported until a file is read."""

import os
import re
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError
from .source import Source, display_name, load

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True)
class Format:
    """A file format, read by `parse(source: Source) -> Problem` in the module of this package."""

    module: str
    endings: tuple[str, ...]
    opening: bytes  # a pattern for the start of the text, in either case


FORMATS = {
    "cbf": Format("cbf", (".cbf",), rb"(?:\s|#.*)*+VER\b"),
}
COMPRESSED_ENDINGS = (".gz", ".bz2", ".xz")


def read(path: str | os.PathLike[str], *, format: str | None = None) -> "Problem":
    """The problem in a file, which may be compressed. The path `-` is standard input.

    The format comes from the content, helped by the name, unless `format` states it.
    Any fault in the file raises `InputError`.
    """
    if format is not None and format.lower() not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    try:
        source = load(path)
        chosen = FORMATS[_format_of(source) if format is None else format.lower()]
        return import_module(f".{chosen.module}", __name__).parse(source)
    except MemoryError:
        raise InputError("there is not enough memory to read it", display_name(path)) from None


def format_by_name(path: str | os.PathLike[str]) -> str | None:
    """The format that a name such as `model.CBF.gz` suggests, if any."""
    stem, ending = os.path.splitext(os.fspath(path).lower())
    if ending in COMPRESSED_ENDINGS:
        ending = os.path.splitext(stem)[1]
    return next((name for name, known in FORMATS.items() if ending in known.endings), None)


def _format_of(source: Source) -> str:
    for name, known in FORMATS.items():
        if re.match(known.opening, source.text, re.IGNORECASE):
            return name
    if suggested := format_by_name(source.file):
        return suggested
    cause = f"neither the content nor the name is that of a known format ({', '.join(FORMATS)})"
    raise InputError(cause, source.file, 1)
