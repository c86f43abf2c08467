"""From a stored document, in whatever format, back to a `Result`.

Only the form is checked here. Whether the content is true, or agrees with itself, is for `verify`.
"""

import math
import reprlib
from enum import StrEnum
from typing import Any, TypeVar

import numpy as np

from ...base.arrays import Floats
from ...errors import InputError
from ...problem import Names
from ...result import Dual, Errors, Primal, Result, Search, Seconds, Status, Stop
from .document import FORMAT_VERSION

_Choice = TypeVar("_Choice", bound=StrEnum)
_NUMBERS = (float, int, type(None))  # by exact type, since true is an int too


def check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"format_version must be 1 or more, not {reprlib.repr(version)}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"this result has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}; upgrade expsolve"
        )


def result_of(document: Any) -> Result:
    """Keys that this release does not know are ignored. The errors name no file."""
    if not isinstance(document, dict) or "format_version" not in document:
        raise InputError("this is not a result of expsolve: it has no format_version")
    check_version(document["format_version"])
    top = _Part(document, "")
    answer = _answer(top)
    errors, seconds = top.part("errors"), top.part("seconds")
    no_objective = None if "primal" not in answer else math.nan
    return Result(
        problem=top.get("problem", "text", str),
        status=top.choice("status", Status),
        stop=top.choice("stop", Stop),
        objective=top.number("objective", no_objective),
        dual_objective=top.number("dual_objective", no_objective),
        iterations=top.get("iterations", "a whole number", int),
        errors=Errors(*(errors.number(name, None) for name in Errors._fields)),
        seconds=Seconds(*(seconds.number(name, None) or 0.0 for name in Seconds._fields)),
        settings=dict(top.part("settings").members),
        names=_names(top.part("names")) if "names" in top else None,
        search=_search(top.part("search")) if "search" in top else None,
        **answer,
    )


class _Part:
    """A mapping in the document, whose values come out in the type asked for or not at all."""

    def __init__(self, members: dict[str, Any], prefix: str) -> None:
        self.members, self._prefix = members, prefix

    def __contains__(self, key: str) -> bool:
        return self.members.get(key) is not None

    def get(self, key: str, wanted: str, *types: type) -> Any:
        if key not in self.members:
            raise InputError(f"{self._prefix}{key} is missing")
        if type(self.members[key]) not in types:
            raise self._refusal(key, wanted, self.members[key])
        return self.members[key]

    def part(self, key: str) -> "_Part":
        members = self.members.get(key)
        if not isinstance(members, dict):
            members = self.get(key, "a mapping", dict)
        return _Part(members, f"{self._prefix}{key}.")

    def choice(self, key: str, choices: type[_Choice]) -> _Choice:
        wanted = f"one of {', '.join(choices)}"
        word = self.get(key, wanted, str)
        if word not in list(choices):
            raise self._refusal(key, wanted, word)
        return choices(word)

    def number(self, key: str, null: float | None) -> float | None:
        value = self.get(key, "a number", *_NUMBERS)
        return null if value is None else float(self._floats(key, [value])[0])

    def texts(self, key: str) -> list[str]:
        return self._list_of(key, self.get(key, "a list", list), "text", str)

    def vector(self, key: str) -> Floats:
        return self._floats(key, self.get(key, "a list of numbers", list))

    def matrices(self, key: str) -> list[Floats]:
        matrices = []
        for index, rows in enumerate(self.get(key, "a list", list) if key in self else []):
            label = f"{key}[{index}]"
            if type(rows) is not list or not rows or any(_length(row) != len(rows) for row in rows):
                raise InputError(f"{self._prefix}{label} must be a square matrix")
            vectors = [self._floats(f"{label}[{at}]", row) for at, row in enumerate(rows)]
            matrices.append(np.array(vectors))
        return matrices

    def _floats(self, label: str, values: list[Any]) -> Floats:
        try:
            return np.array(self._list_of(label, values, "a number", *_NUMBERS), float)
        except OverflowError:
            raise InputError(f"{self._prefix}{label} holds a number that is too large") from None

    def _list_of(self, label: str, values: list[Any], wanted: str, *types: type) -> list[Any]:
        if not set(map(type, values)) <= set(types):
            index = next(at for at, value in enumerate(values) if type(value) not in types)
            raise self._refusal(f"{label}[{index}]", wanted, values[index])
        return values

    def _refusal(self, label: str, wanted: str, value: object) -> InputError:
        return InputError(f"{self._prefix}{label} must be {wanted}, not {reprlib.repr(value)}")


def _length(row: object) -> int | None:
    return len(row) if isinstance(row, list) else None


def _answer(top: _Part) -> dict[str, Any]:
    has_solution = "primal" in top or "dual" in top
    if "certificate" not in top:
        if not has_solution and "search" in top and "objective" not in top:
            return {}
        if not has_solution:
            raise InputError("this result holds no vectors: neither a solution nor a certificate")
        return {"primal": _primal(top.part("primal")), "dual": _dual(top.part("dual"))}
    ray = top.part("certificate")
    if has_solution or ("primal" in ray) == ("dual" in ray):
        raise InputError("a result must hold either a solution or one certificate")
    if "primal" in ray:
        return {"certificate": _primal(ray.part("primal"))}
    return {"certificate": _dual(ray.part("dual"))}


def _search(part: _Part) -> Search:
    gap = part.number("gap", None)
    counts = (part.get(key, "a whole number", int) for key in ("rounds", "subproblems"))
    return Search(math.inf if gap is None else gap, *counts)


def _primal(part: _Part) -> Primal:
    return Primal(part.vector("x"), part.matrices("X"))


def _dual(part: _Part) -> Dual:
    rare = {key: part.vector(key) for key in ("s_cone", "tangents") if key in part}
    return Dual(part.vector("y"), part.vector("s"), part.matrices("Y"), part.matrices("S"), **rare)


def _names(part: _Part) -> Names:
    return Names(part.texts("rows"), part.texts("columns"))
