"""The limits and cones that RHS, RANGES, BOUNDS and CSECTION put on rows and columns."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices, Mask, starts_of
from ...domain import Cones, Domain
from ..integrality import refuse_or_relax
from ._sections import BOUND_TYPES, ROW_TYPES, Sections
from .outline import ZERO, Outline

INFINITE = 1e20  # and any limit beyond it


def repeats(keys: Indices) -> Mask:
    """Which keys have occurred before."""
    repeated = np.ones(len(keys), bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return repeated


def last_values(
    sections: Sections, records: NDArray[np.void], key: str, length: int, what: str
) -> tuple[Floats, Indices]:
    """For each row or column, the last value given and its line, or zeros."""
    values, lines = np.zeros(length), np.zeros(length, np.int64)
    np.maximum.at(lines, records[key], records["line"])
    if np.count_nonzero(lines) < len(records):
        cause = f"{what} is given again; the last one holds"
        sections.doubt(cause, records["line"][repeats(records[key])])
        records = records[~repeats(records[key][::-1])[::-1]]
    values[records[key]] = records["value"]
    return values, lines


def row_domain(outline: Outline, kept: Mask, rhs: Floats, rhs_lines: Indices) -> Domain:
    """The limits of the rows that are `kept`."""
    sections = outline.sections
    types = outline.records["ROWS"].array()["i"][kept]
    less, greater, equal = (types == ROW_TYPES.index(name) for name in "LGE")
    records = outline.records["RANGES"].array()
    spans, span_lines = last_values(sections, records, "i", len(kept), "a row's range")
    rhs, spans, ranged = _widened(rhs[kept]), _widened(spans[kept]), span_lines[kept] > 0
    widths = np.where(ranged | equal, abs(spans), np.inf)
    usable = np.isfinite(rhs) | (~ranged & np.where(rhs > 0, less, greater))
    if not usable.all():
        cause = f"this row needs a finite right-hand side, below {INFINITE:g} in size"
        raise sections.error(cause, rhs_lines[kept][~usable].min())
    downward = less | (equal & (spans < 0))
    other = np.where(np.isfinite(rhs), rhs, 0) + np.where(downward, -widths, widths)
    return Domain(np.where(downward, other, rhs), np.where(downward, rhs, other))


def column_domain(outline: Outline, relax_integrality: bool) -> Domain:
    sections = outline.sections
    bounds = outline.records["BOUNDS"].array()
    lower, lower_lines = _side(sections, bounds, "lower", 0.0)
    upper, upper_lines = _side(sections, bounds, "upper", np.inf)
    lines = np.maximum(lower_lines, upper_lines)

    freed = (upper < 0) & (lower_lines == 0)
    lower[freed] = -np.inf
    cause = "a negative upper bound with no lower bound makes the lower one -inf, not 0"
    sections.doubt(cause, lines[freed])
    _relax(outline, lower, upper, lines > 0, relax_integrality)

    cones = _cones(outline)
    zeroed = cones.select(cones.kinds == ZERO).members
    lower[zeroed] = np.maximum(lower[zeroed], 0)
    upper[zeroed] = np.minimum(upper[zeroed], 0)
    cause = "a lower bound lies above the upper one, so the problem is infeasible"
    sections.doubt(cause, lines[lower > upper])
    return Domain(lower, upper, cones.select(cones.kinds != ZERO))


def _widened(limits: Floats) -> Floats:
    return np.where(abs(limits) < INFINITE, limits, np.copysign(np.inf, limits))


def _of_types(bounds: NDArray[np.void], *types: str) -> Mask:
    return np.array([name in types for name in BOUND_TYPES])[bounds["i"]]


# What each type of bound sets a side to. None stands for the value on its line.
_SIDES: dict[str, dict[str, float | None]] = {
    "lower": {**dict.fromkeys(("LO", "LI", "FX")), "FR": -np.inf, "MI": -np.inf, "BV": 0.0},
    "upper": {
        **dict.fromkeys(("UP", "UI", "FX", "SC", "SI")),
        "FR": np.inf,
        "PL": np.inf,
        "BV": 1.0,
    },
}


def _side(
    sections: Sections, bounds: NDArray[np.void], side: str, default: float
) -> tuple[Floats, Indices]:
    """The lower or the upper bounds, and the lines that set them."""
    bounds = bounds[_of_types(bounds, *_SIDES[side])]
    for name, value in _SIDES[side].items():
        if value is not None:
            bounds["value"][_of_types(bounds, name)] = value
    what = f"a column's {side} bound"
    values, lines = last_values(sections, bounds, "j", len(sections.columns), what)
    values = np.where(lines > 0, _widened(values), default)
    wrong = values == (np.inf if side == "lower" else -np.inf)
    if wrong.any():
        cause = f"{what} is infinite on the wrong side; sizes from {INFINITE:g} up are infinite"
        raise sections.error(cause, lines[wrong].min())
    return values, lines


def _relax(outline: Outline, lower: Floats, upper: Floats, bounded: Mask, allowed: bool) -> None:
    """Give the columns that are not continuous the bounds of their convex hulls."""
    bounds, marked = outline.records["BOUNDS"].array(), outline.records["MARKER"].array()
    discrete = np.concatenate([marked, bounds[_of_types(bounds, "BV", "LI", "UI", "SC", "SI")]])
    if not len(discrete):
        return
    binary = marked["j"][~bounded[marked["j"]]]
    count = f"{len(np.unique(discrete['j'])):,}"
    if len(binary):
        count += f"; {len(binary):,} without bounds, and so in [0, 1]"
    cause = f"the file declares integer or semi-continuous variables ({count})"
    refuse_or_relax(outline.sections.error(cause, discrete["line"].min()), allowed)
    upper[binary] = 1
    switched = bounds["j"][_of_types(bounds, "SC", "SI")]
    lower[switched] = np.minimum(lower[switched], 0)
    upper[switched] = np.maximum(upper[switched], 0)


def _cones(outline: Outline) -> Cones:
    """All of them, those of type ZERO too."""
    if not outline.cones:
        return Cones.none()
    members = outline.records["CSECTION"].array()
    if (repeated := repeats(members["j"])).any():
        cause = "this column is in a cone already, and can be in only one"
        raise outline.sections.error(cause, members["line"][repeated][0])
    kinds, parameters, _, sizes = map(np.array, zip(*outline.cones, strict=True))
    starts, weights, power = starts_of(sizes), np.zeros(len(members)), parameters > 0
    weights[starts[:-1][power]] = parameters[power]
    weights[starts[:-1][power] + 1] = 1 - parameters[power]
    return Cones(kinds.astype(np.int8), starts, members["j"].astype(np.int64), weights)
