"""What a problem is made of, and whether its scaling is likely to cost accuracy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, triangle_order
from ..domain import NONLINEAR_CONES, Domain, Kind
from ..problem import Problem

_WIDE_RATIO = 1e9  # a sum of terms this far apart leaves the smaller only seven digits
_HUGE, _TINY = 1e10, 1e-10


class Range(NamedTuple):
    """Of the magnitudes that are neither zero nor infinite."""

    smallest: float
    largest: float


class ConeGroup(NamedTuple):
    over: str  # "variables" or "rows"
    kind: str  # as `Cone` names it
    size: int  # the order, for PSD
    number: int


@dataclass(frozen=True)
class Survey:
    problem: str
    sense: str
    sizes: dict[str, int]
    limits: dict[str, dict[str, int]]  # for variables and rows: how many have each kind of limit
    cones: list[ConeGroup]
    ranges: dict[str, Range | None]
    warnings: list[str]


def survey(problem: Problem) -> Survey:
    Q, quadratic = problem.Q, problem.quadratic_rows
    domains = {"variables": problem.variables, "rows": problem.rows}
    ranges = {
        "A": _range(problem.A.data),
        "b": _range(problem.b, problem.rows.lower, problem.rows.upper),
        "c": _range(problem.c),
        "Q": None if Q is None else _range(Q.data),
        "Q_rows": None if quadratic is None else _range(quadratic.matrix.data),
        "bounds": _range(problem.variables.lower, problem.variables.upper),
    }
    return Survey(
        problem=problem.name,
        sense="maximize" if problem.maximize else "minimize",
        sizes={
            "variables": len(problem.c),
            "rows": len(problem.b),
            "nonzeros": int(problem.A.nnz),
            "Q_nonzeros": 0 if Q is None else int(Q.nnz),
            "quadratic_rows": 0 if quadratic is None else len(quadratic.rows),
            "integers": len(problem.integers),
        },
        limits={over: _limit_counts(domain) for over, domain in domains.items()},
        cones=[group for over, domain in domains.items() for group in _cone_groups(over, domain)],
        ranges=ranges,
        warnings=[text for part, span in ranges.items() if span for text in _warnings(part, span)],
    )


def _range(*arrays: Floats) -> Range | None:
    sizes = np.abs(np.concatenate(arrays))
    sizes = sizes[(sizes > 0) & (sizes < np.inf)]
    return Range(float(sizes.min()), float(sizes.max())) if len(sizes) else None


def _limit_counts(domain: Domain) -> dict[str, int]:
    """A member of a cone is not free, and counts here only if it has a limit too."""
    below, above = np.isfinite(domain.lower), np.isfinite(domain.upper)
    free, fixed = ~below & ~above, domain.lower == domain.upper
    free[domain.cones.members] = False
    masks = {
        "free": free,
        "lower": below & ~above,
        "upper": above & ~below,
        "both": below & above & ~fixed,
        "fixed": fixed,
    }
    return {name: int(mask.sum()) for name, mask in masks.items()}


def _cone_groups(over: str, domain: Domain) -> Iterator[ConeGroup]:
    for name, kind in NONLINEAR_CONES.items():
        sizes, counts = np.unique(
            domain.cones.sizes[domain.cones.kinds == kind], return_counts=True
        )
        for size, count in zip(sizes.tolist(), counts.tolist(), strict=True):
            yield ConeGroup(over, name, triangle_order(size) if kind == Kind.PSD else size, count)


def _warnings(part: str, span: Range) -> Iterator[str]:
    smallest, largest = span
    if largest >= _HUGE:
        remedy = "leave out a limit that stands for infinity, or " * (part in ("b", "bounds"))
        yield f"{part}: an entry is as large as {largest:.1e}; {remedy}use larger units"
    if smallest <= _TINY:
        yield f"{part}: an entry is as small as {smallest:.1e}; drop it if it is rounding noise"
    if largest >= _WIDE_RATIO * smallest:
        orders = round(math.log10(largest) - math.log10(smallest))
        yield f"{part}: the entries span {orders} orders of magnitude, which may cost accuracy"
