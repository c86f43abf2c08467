"""Problem files in and out, and results out. NumPy is not imported until a file is read."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .text.atomic import blaming, write_bytes_atomically
from .text.compressors import COMPRESSORS, compressed
from .text.source import Source, display_name, load

if TYPE_CHECKING:
    from ..problem import Problem


@dataclass(frozen=True)
class Format:
    """How to know a file format. A folder of this package bears its name.

    Its `reader` has `parse(source, relax_integrality) -> Problem`, and its `writer` has
    `render(problem) -> Iterator[str]`, which refuses a problem before it yields any text.
    """

    endings: tuple[str, ...]
    opening: bytes  # a pattern for the start of the text, in either case
    holds_names: bool = False


FORMATS = {
    "cbf": Format((".cbf",), rb"(?:\s|#.*)*+VER\b"),
    # With the openings of lp_solve's language, which the reader refuses by name.
    "lp": Format(
        (".lp",),
        rb"(?:\s|\\.*)*+(?:M(?:IN|AX)(?:IMI[SZ]E|IMUM)?\b|/\*.*\*/\s*M(?:IN|AX)\w*:)",
        holds_names=True,
    ),
    "mps": Format((".mps", ".qps"), rb"(?:\s|[*$].*)*+(?:NAME|ROWS)\b", holds_names=True),
    "sdpa": Format((".dat-s", ".sdpa"), rb'(?:(?:\s|["*].*)*+[-+({ ]*+\d.*+){3}'),
}


def read(
    path: str | os.PathLike[str], *, format: str | None = None, relax_integrality: bool = False
) -> "Problem":
    """The problem in a file, which may be compressed. The path `-` is standard input.

    The format comes from the content, helped by the name, unless `format` states it.
    Any fault in the file raises `InputError`.
    """
    stated = None if format is None else _known(format)
    try:
        source = load(path)
        reader = import_module(f".{stated or _format_of(source)}.reader", __name__)
        return reader.parse(source, relax_integrality)
    except MemoryError:
        raise InputError("there is not enough memory to read it", display_name(path)) from None


def write(problem: "Problem", path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write the file whole or not at all, in the format of its ending unless `format` states it.

    A last ending of `.gz`, `.bz2` or `.xz` compresses it. A problem that the format cannot hold
    raises `InputError`, and so does a path that cannot be written.
    """
    from ..problem import checked_problem

    problem = checked_problem("write", problem)
    target, chosen = Path(path), format_to_write(path, format)
    try:
        data = map(str.encode, render(problem, chosen))
        with blaming(target):
            write_bytes_atomically(target, compressed(data, target.suffix.lower()))
    except InputError as error:
        raise InputError(error.cause, str(target)) from None


def render(problem: "Problem", format: str) -> Iterator[str]:
    """The text of a problem's file, piece by piece."""
    if any(domain.cones.polynomials is not None for domain in (problem.rows, problem.variables)):
        raise InputError("no file format can hold a hyperbolicity cone")
    return import_module(f".{_known(format)}.writer", __name__).render(problem)


def split_name(path: str | os.PathLike[str]) -> tuple[str, str]:
    """`folder/model` and `.cbf`, for `folder/model.CBF.gz`."""
    stem, ending = os.path.splitext(os.fspath(path))
    if ending.lower() in COMPRESSORS:
        stem, ending = os.path.splitext(stem)
    return stem, ending.lower()


def format_by_name(path: str | os.PathLike[str]) -> str | None:
    """The format that a name such as `model.CBF.gz` suggests, if any."""
    _, ending = split_name(path)
    return next((name for name, known in FORMATS.items() if ending in known.endings), None)


def format_to_write(path: str | os.PathLike[str], format: str | None) -> str:
    if chosen := format or format_by_name(path):
        return _known(chosen)
    endings = ", ".join(ending for known in FORMATS.values() for ending in known.endings)
    cause = f"cannot write: no format is stated, and the name ends in none of {endings}"
    raise InputError(cause, os.fsdecode(path))


def _known(format: str) -> str:
    if format.lower() not in FORMATS:
        raise InputError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    return format.lower()


def _format_of(source: Source) -> str:
    for name, known in FORMATS.items():
        if re.match(known.opening, source.text, re.IGNORECASE):
            return name
    if suggested := format_by_name(source.file):
        return suggested
    cause = f"neither the content nor the name is that of a known format ({', '.join(FORMATS)})"
    raise InputError(cause, source.file, 1)
