"""The formats of a stored result. A format's module is imported only when it is used."""

import os
import re
from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING

from ...errors import InputError
from ..text.source import display_name, load

if TYPE_CHECKING:
    from ...problem import Problem
    from ...result import Result

# Each module has `pieces(result)`, which yields the text, and `parse(source)` for its document.
RESULT_FORMATS = {
    ".json": "as_json",
    ".yaml": "as_yaml",
    ".yml": "as_yaml",
    ".csv": "as_csv",
    ".sol": "as_sol",
}
_OPENINGS = {
    ".json": rb"\s*\{",
    ".sol": rb"(?:\s|#.*)*+format_version[ \t]+\d",
    ".yaml": rb"(?:.*\n)*?format_version *:",
    ".csv": rb'(?i)(?:.*\n){0,49}?(?:[ "]*key[ "]*[,;\t|]|.*[,;\t|][ "]*key\b)',
}


def result_text(result: "Result", ending: str, problem: "Problem | None" = None) -> Iterator[str]:
    """The file with this ending, piece by piece. With the problem, .sol shows its limits too."""
    module = import_module(f".{RESULT_FORMATS[ending]}", __package__)
    return module.pieces(result, problem) if ending == ".sol" else module.pieces(result)


def read_result(path: str | os.PathLike[str]) -> "Result":
    """The result in a file of any format, told by its content. Any fault raises `InputError`."""
    from .reader import result_of

    try:
        source = load(path)
        for ending, opening in _OPENINGS.items():
            if re.match(opening, source.text):
                module = import_module(f".{RESULT_FORMATS[ending]}", __package__)
                return result_of(module.parse(source))
        raise InputError("this is not a result of expsolve, in JSON, YAML, CSV or .sol", line=1)
    except InputError as error:
        raise InputError(error.cause, display_name(path), error.line) from None
