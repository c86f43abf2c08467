"""Text in a CSV cell, such that a spreadsheet keeps it as text."""

import re
from collections.abc import Callable

from .scalars import scalar

_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")
# A backslash that would be read as an escape; a semicolon after which a formula would start where
# spreadsheets split at semicolons; and anything that may not be printable.
_SUSPECT = re.compile(r"""\\(?=u\{)|;(?=[\s"]*[-=+@])|[^ -~]""")


def text_cell(text: str, safe_start: Callable[[str], bool] = str.isalpha) -> str:
    """An apostrophe keeps a spreadsheet from seeing a formula, a number or a truth value."""
    cell = _SUSPECT.sub(_escaped, text)
    if not safe_start(cell[:1]) or scalar(cell) != cell:
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if '"' in cell or "," in cell else cell


def _escaped(found: re.Match[str]) -> str:
    char = found[0]
    return char if char.isprintable() and not char.isascii() else f"\\u{{{ord(char):x}}}"


def text_in(cell: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell.removeprefix("'"))
