"""A result as a JSON file."""

import json
from collections.abc import Iterator
from typing import Any

from ...errors import InputError
from ...result import Result
from ..text.source import Source
from .document import json_members, result_document


def pieces(result: Result) -> Iterator[str]:
    """The document with a line for each key, so that `head` shows all but the vectors."""
    yield from json_members(result_document(result), "{\n  ", ",\n  ", "\n}\n")


def parse(source: Source) -> Any:
    try:
        return json.loads(source.text.decode(), object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        cause = "is cut short" if cut_short else f"is damaged at column {error.colno}: {error.msg}"
        raise InputError(f"the JSON {cause}", line=error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has an endless number") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Programs disagree on which of two values counts, so neither may pass for checked."""
    members = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"{key!r} is given twice")
        members[key] = value
    return members
