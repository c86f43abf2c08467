"""What CSV and .sol share: the document as dotted keys, with the names beside the entries."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...errors import InputError
from ...result import Result
from ..text.scalars import comma_hint, scalar
from .document import number_runs, result_document
from .reader import check_version

END = "end"  # the last key, without which a file that was cut short would look whole
_NAMED_BY = {"x": "columns", "s": "columns", "s_cone": "columns", "y": "rows"}


class Item(NamedTuple):
    key: str  # such as `errors.gap`
    value: Any  # a scalar, a vector, or a list of matrices
    names: Sequence[str] | None = None  # of a vector's entries


def items_of(result: Result) -> Iterator[Item]:
    document = result_document(result)
    names = document.pop("names", {})

    def flattened(members: dict[str, Any], prefix: str) -> Iterator[Item]:
        for key, value in members.items():
            if isinstance(value, dict):
                yield from flattened(value, f"{prefix}{key}.")
            elif isinstance(value, np.ndarray):
                own = names.get(_NAMED_BY.get(key), ())
                yield Item(prefix + key, value, own if len(own) == len(value) else None)
            else:
                yield Item(prefix + key, value)

    return flattened(document, "")


def digits(vector: Floats) -> Iterator[str]:
    """Each entry's text, which is `null` if it is not finite."""
    for run in number_runs(vector):
        yield from run.split(", ")


def number(word: str) -> float | None:
    value = scalar(word)
    if isinstance(value, str | bool):
        raise InputError(f"expected a number, not {word!r}{comma_hint(word)}")
    return value


class Assembly:
    """Builds the document from the lines of a table. Its errors have neither file nor line."""

    def __init__(self) -> None:
        self._values: dict[str, Any] = {}
        self._names: dict[str, list[str]] = {}

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def put(self, key: str, value: Any) -> None:
        self._check_open()
        if key in self._values:
            raise InputError(f"{key!r} is given twice")
        if key == "format_version":
            check_version(value)  # now, since the lines of a later version may make no sense
        self._values[key] = value

    def append(self, key: str, place: Sequence[str], value: Any, name: str | None = None) -> None:
        """Add the next item of the nested lists under `key`. `place` holds its indices."""
        self._check_open()
        items = self._values.setdefault(key, [])
        for depth, word in enumerate(place, 1):
            if not isinstance(items, list):
                raise InputError(f"{key} was given before, in another shape")
            if word == str(len(items)):
                items.append(value if depth == len(place) else [])
            elif depth == len(place) or not items or word != str(len(items) - 1):
                raise InputError(f"expected index {len(items)} of {key}, not {word!r}")
            items = items[-1]
        if name is not None:
            self._names.setdefault(key, []).append(name)

    def document(self) -> dict[str, Any]:
        if END not in self._values:
            raise InputError(f"the file is cut short: its last line must be {END!r}")
        document: dict[str, Any] = {}
        for key, value in self._values.items():
            *parents, last = key.split(".")
            holder = document
            for parent in parents:
                holder = holder.setdefault(parent, {})
                if not isinstance(holder, dict):
                    raise InputError(f"{key!r} lies inside a key that has a value of its own")
            holder[last] = value
        # Only the dual side has an entry for every row and every column.
        for side in ("dual", "certificate.dual"):
            if columns := self._names.get(f"{side}.s"):
                document["names"] = {"rows": self._names.get(f"{side}.y", []), "columns": columns}
        return document

    def _check_open(self) -> None:
        if END in self._values:
            raise InputError(f"there is more after {END!r}")
