"""The limits and cones that RHS, RANGES, BOUNDS and CSECTION put on rows and columns."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices, Mask, starts_of
from ...domain import Cones, Domain
from ..named.discrete import Discrete
from ..named.tables import INFINITE, bounds_of, doubt_crossed_bounds, last_values, repeats, widened
from ._sections import BOUND_TYPES, ROW_TYPES, Sections
from .outline import ZERO, Outline


def given_values(
    sections: Sections, records: NDArray[np.void], key: str, length: int, what: str
) -> tuple[Floats, Indices]:
    """As `last_values`, with a warning where a value replaces another."""
    values, lines = last_values(records, key, length)
    if np.count_nonzero(lines) < len(records):
        cause = f"{what} is given again; the last one holds"
        sections.doubt(cause, records["line"][repeats(records[key])])
    return values, lines


def row_domain(outline: Outline, kept: Mask, rhs: Floats, rhs_lines: Indices) -> Domain:
    """The limits of the rows that are `kept`."""
    sections = outline.sections
    types = outline.records["ROWS"].array()["i"][kept]
    less, greater, equal = (types == ROW_TYPES.index(name) for name in "LGE")
    records = outline.records["RANGES"].array()
    spans, span_lines = given_values(sections, records, "i", len(kept), "a row's range")
    rhs, spans, ranged = widened(rhs[kept]), widened(spans[kept]), span_lines[kept] > 0
    widths = np.where(ranged | equal, abs(spans), np.inf)
    usable = np.isfinite(rhs) | (~ranged & np.where(rhs > 0, less, greater))
    if not usable.all():
        cause = f"this row needs a finite right-hand side, below {INFINITE:g} in size"
        raise sections.error(cause, rhs_lines[kept][~usable].min())
    downward = less | (equal & (spans < 0))
    other = np.where(np.isfinite(rhs), rhs, 0) + np.where(downward, -widths, widths)
    lower, upper = np.where(downward, other, rhs), np.where(downward, rhs, other)
    conditional = np.isin(np.flatnonzero(kept), outline.records["INDICATORS"].array()["i"])
    lower[conditional], upper[conditional] = -np.inf, np.inf
    return Domain(lower, upper)


def column_domain(outline: Outline, relax_integrality: bool) -> tuple[Domain, Indices]:
    """And the integer columns."""
    sections = outline.sections
    bounds = outline.records["BOUNDS"].array()
    lower, lower_lines = _side(sections, bounds, "lower")
    upper, upper_lines = _side(sections, bounds, "upper")
    lines = np.maximum(lower_lines, upper_lines)

    freed = (upper < 0) & (lower_lines == 0)
    lower[freed] = -np.inf
    cause = "a negative upper bound with no lower bound makes the lower one -inf, not 0"
    sections.doubt(cause, lines[freed])
    integers = _integers(outline, lower, upper, lines > 0, relax_integrality)

    cones = _cones(outline)
    zeroed = cones.select(cones.kinds == ZERO).members
    lower[zeroed] = np.maximum(lower[zeroed], 0)
    upper[zeroed] = np.minimum(upper[zeroed], 0)
    doubt_crossed_bounds(sections, lines[lower > upper])
    return Domain(lower, upper, cones.select(cones.kinds != ZERO)), integers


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


def _side(sections: Sections, bounds: NDArray[np.void], side: str) -> tuple[Floats, Indices]:
    """The lower or the upper bounds, and the lines that set them."""
    bounds = bounds[_of_types(bounds, *_SIDES[side])]
    for name, value in _SIDES[side].items():
        if value is not None:
            bounds["value"][_of_types(bounds, name)] = value
    what = f"a column's {side} bound"
    values, lines = given_values(sections, bounds, "j", len(sections.columns), what)
    return bounds_of(sections, side, values, lines), lines


def _integers(
    outline: Outline, lower: Floats, upper: Floats, bounded: Mask, relax: bool
) -> Indices:
    """Also gives the columns that are not continuous the bounds of their convex hulls."""
    bounds, marked = outline.records["BOUNDS"].array(), outline.records["MARKER"].array()
    discrete = Discrete(
        np.concatenate([marked, bounds[_of_types(bounds, "BV", "LI", "UI", "SI")]]),
        bounds[_of_types(bounds, "SC", "SI")],
        outline.records["INDICATORS"].array(),
        outline.sets_line,
    )
    binary = marked["j"][~bounded[marked["j"]]]
    note = f"; {len(binary):,} without bounds, and so in [0, 1]" if len(binary) else ""
    upper[binary] = 1
    return discrete.resolve(outline.sections, lower, upper, relax, note)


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
