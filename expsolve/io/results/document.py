"""The result document of formats/result.md.

Writers yield text piece by piece, so that a vector of millions of entries is never held as text.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from ...base.arrays import Floats
from ...result import Primal, Result
from ..text._digits import joined

FORMAT_VERSION = 1
_CHUNK = 1 << 14  # entries of a vector that are encoded at once


def result_document(result: Result, *, vectors: bool = True) -> dict[str, Any]:
    """The document, with vectors and matrices still as arrays."""
    document = {
        "format_version": FORMAT_VERSION,
        "problem": result.problem,
        "status": result.status.value,
        "stop": result.stop.value,
        "objective": result.objective,
        "dual_objective": result.dual_objective,
        "iterations": result.iterations,
        "errors": result.errors._asdict(),
        "seconds": result.seconds._asdict(),
        "settings": result.settings,
    }
    if result.search is not None:
        document["search"] = result.search._asdict()
    if not vectors or (result.primal is None and result.certificate is None):
        return document
    if result.names is not None:
        document["names"] = {key: list(names) for key, names in _by_field(result.names).items()}
    if result.certificate is None:
        return document | {"primal": _by_field(result.primal), "dual": _by_field(result.dual)}
    side = "primal" if isinstance(result.certificate, Primal) else "dual"
    return document | {"certificate": {side: _by_field(result.certificate)}}


def json_line(result: Result, *, vectors: bool = True) -> Iterator[str]:
    """The document on one line."""
    yield from strict_json(result_document(result, vectors=vectors))
    yield "\n"


def strict_json(value: Any) -> Iterator[str]:
    """JSON on one line, in ASCII, with null for any number that is not finite."""
    if isinstance(value, dict) and value:
        yield from json_members(value, "{", ", ", "}")
    elif isinstance(value, np.ndarray) and value.ndim == 1:
        yield from _vector(value)
    elif isinstance(value, list | np.ndarray) and len(value) and not isinstance(value[0], str):
        for index, item in enumerate(value):
            yield ", " if index else "["
            yield from strict_json(item)
        yield "]"
    elif isinstance(value, float) and not math.isfinite(value):
        yield "null"
    else:
        yield json.dumps(value, allow_nan=False, default=lambda array: array.tolist())


def json_members(
    members: dict[str, Any], opening: str, separator: str, closing: str
) -> Iterator[str]:
    for index, (key, value) in enumerate(members.items()):
        yield f"{separator if index else opening}{json.dumps(key)}: "
        yield from strict_json(value)
    yield closing


def number_runs(vector: Floats) -> Iterator[str]:
    """The entries as JSON, many at a time, with ", " between those of one run."""
    for start in range(0, len(vector), _CHUNK):
        yield joined(np.ascontiguousarray(vector[start : start + _CHUNK], dtype=float))


def _vector(vector: Floats) -> Iterator[str]:
    yield "["
    for index, run in enumerate(number_runs(vector)):
        yield (", " if index else "") + run
    yield "]"


def _by_field(record: Any) -> dict[str, Any]:
    """The fields that are not None. Unlike `dataclasses.asdict`, this copies no arrays."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if value is not None}
