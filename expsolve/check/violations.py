"""How far entries lie outside their limits and cones, relative to a size for each.

This shares no code with the iteration, but for hyperbolicity cones, which have no closed form.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, Mask, largest, triangle_order
from ..domain import Cones, Domain, Kind
from ._entrywise import beyond_limits, press_limits, raise_members, relative
from ._shifts import ExponentialShifts, PowerShifts, Shifts

if TYPE_CHECKING:
    from ..hyperbolic.polynomials import Hyperbolic

ROUNDING = 4 * float(np.finfo(float).eps)  # of a sum, relative to the size of its terms


class Box(NamedTuple):
    """An error of t means that each value must be free to move by `slack + t * size`."""

    values: Floats
    sizes: Floats
    slack: Floats

    def at(self, places: Indices | Mask | slice) -> "Box":
        return Box(self.values[places], self.sizes[places], self.slack[places])


def outside(domain: Domain, box: Box) -> Floats:
    """The error of each entry, or of its cone."""
    errors = relative(beyond_limits(domain, box.values), box.sizes, box.slack)
    _include_cones(errors, domain.cones, box, dual=False)
    return errors


def pressed(domain: Domain, box: Box, in_cones: Floats | None = None) -> tuple[Floats, Floats]:
    """The error of each multiplier, and its term of the dual objective.

    `in_cones` is the part that belongs to the dual cones, by default all that their members have.
    The rest may be positive only at a lower limit, and negative only at an upper one.
    """
    cones, conic = domain.cones, box.values if in_cones is None else in_cones
    beyond, gains = press_limits(domain, box.values, conic)
    if in_cones is not None:
        stray = np.abs(in_cones)
        stray[cones.members] = 0
        beyond = np.maximum(beyond, stray)
    errors = relative(beyond, box.sizes, box.slack)
    _include_cones(errors, cones, box._replace(values=conic), dual=True)
    return errors, gains


def _include_cones(errors: Floats, cones: Cones, box: Box, dual: bool) -> None:
    if len(cones):
        raise_members(cones, cone_errors(cones, box, dual), errors)


def cone_errors(cones: Cones, box: Box, dual: bool) -> Floats:
    """For each cone, or its dual, the least error with which the box reaches it."""
    errors = np.zeros(len(cones))
    kinds = cones.present
    for kind in kinds:
        chosen = cones.kinds == kind.value
        alike = cones.select(chosen) if len(kinds) > 1 else cones
        errors[chosen] = _MEASURES[kind](alike, box.at(alike.members), dual)
    return errors


def unpack(triangle: Floats, dual: bool) -> Floats:
    """The full matrix. A dual's entry off the diagonal stands for two entries of the matrix."""
    order = triangle_order(len(triangle))
    lower = np.zeros((order, order))
    lower[np.tri(order, dtype=bool)] = triangle
    return (lower + lower.T) / 2 if dual else lower + np.tril(lower, -1).T


def pack(matrix: Floats, dual: bool) -> Floats:
    both = matrix + matrix.T
    both[np.diag_indices_from(both)] /= 2
    lower = both if dual else (matrix + matrix.T) / 2
    return lower[np.tri(len(matrix), dtype=bool)]


def _semidefinite(cones: Cones, box: Box, dual: bool) -> Floats:
    errors = np.zeros(len(cones))
    for size in set(cones.sizes.tolist()):
        chosen = cones.sizes == size
        stack = box.at(cones.starts[:-1][chosen, None] + np.arange(size))
        errors[chosen] = _matrix_errors(stack, dual)
    return errors


def _matrix_errors(stack: Box, dual: bool) -> Floats:
    """Only the diagonal moves, except in a row where it cannot: the rest of that must be zero."""
    finite = np.logical_and.reduce([np.isfinite(part).all(axis=1) for part in stack])
    rows, columns = np.tril_indices(triangle_order(stack.values.shape[1]))
    diagonal = rows == columns
    sizes = stack.sizes[:, diagonal]
    fixed = (sizes[:, rows] == 0) | (sizes[:, columns] == 0)
    stuck = np.zeros(fixed.shape)
    stuck[fixed] = relative(np.abs(stack.values[fixed]), stack.sizes[fixed], stack.slack[fixed])

    units = np.divide(1, np.sqrt(sizes), out=np.zeros(sizes.shape), where=sizes > 0)
    entries = np.where(diagonal, stack.values + stack.slack, stack.values / (2 if dual else 1))
    entries *= units[:, rows]
    entries *= units[:, columns]
    finite &= np.isfinite(entries).all(axis=1)
    lower = np.zeros((*sizes.shape, sizes.shape[1]))
    lower[:, rows, columns] = np.where(finite[:, None], entries, 0)
    errors = np.maximum(stuck.max(axis=1), -np.linalg.eigvalsh(lower)[:, 0])
    return np.where(finite, errors, np.inf)


def _exponential(cones: Cones, box: Box, dual: bool, stated_dual: bool) -> Floats:
    if dual != stated_dual:  # (u, v, w) is in the dual cone if (e u, -w, -v) is in the cone
        values, sizes, slack = (part.reshape(-1, 3)[:, [0, 2, 1]] * [np.e, 1, 1] for part in box)
        box = Box((values * [1, -1, -1]).ravel(), sizes.ravel(), slack.ravel())
    return ExponentialShifts(*box).least(len(cones))


def _power(cones: Cones, box: Box, dual: bool, stated_dual: bool) -> Floats:
    firsts, factors = cones.starts[:-1], np.ones(len(cones))
    weights = cones.weights / np.add.reduceat(cones.weights, firsts).repeat(cones.sizes)
    if dual != stated_dual:
        factors = np.multiply.reduceat(weights**-weights, firsts)
    return PowerShifts(*box, cones.starts, weights, factors).least(len(cones))


def _quadratic(cones: Cones, box: Box, dual: bool, heads: int) -> Floats:
    """A power cone with one head, or with two of equal weight."""
    weights = np.zeros(len(box.values))
    weights[cones.starts[:-1]] = weights[cones.starts[:-1] + heads - 1] = 1 / heads
    factors = np.full(len(cones), heads**0.5)
    return PowerShifts(*box, cones.starts, weights, factors).least(len(cones))


def _hyperbolic(cones: Cones, box: Box, dual: bool) -> Floats:
    blocks = map(box.at, map(slice, cones.starts, cones.starts[1:]))
    pairs = zip(cones.polynomial_of_each(), blocks, strict=True)
    return np.array([_Hyperbolic(p, block, dual).error() for p, block in pairs])


class _Hyperbolic(Shifts):
    """The entries move together along a central ray, as far as the largest may."""

    def __init__(self, p: "Hyperbolic", box: Box, dual: bool) -> None:
        from ..hyperbolic.barrier import expand

        ray = expand(p, p.direction).shadow if dual else p.direction
        self._p, self._values, self._dual = p, box.values, dual
        self._ray = ray * (largest(box.sizes) / largest(ray))

    def inside(self, k: int, t: float) -> bool:
        from ..hyperbolic.barrier import conjugate

        p, at = self._p, self._values + t * self._ray
        at /= np.abs(at).max()
        return bool(conjugate(p, at, p.direction, 0.5)[0] if self._dual else p.inner_value(at) > 0)

    def error(self) -> float:
        with np.errstate(all="ignore"):
            return float(self.least(1)[0]) if self._values.any() else 0.0


_MEASURES: dict[Kind, Callable[[Cones, Box, bool], Floats]] = {
    Kind.SECOND_ORDER: partial(_quadratic, heads=1),
    Kind.ROTATED: partial(_quadratic, heads=2),
    Kind.EXP: partial(_exponential, stated_dual=False),
    Kind.EXP_DUAL: partial(_exponential, stated_dual=True),
    Kind.POWER: partial(_power, stated_dual=False),
    Kind.POWER_DUAL: partial(_power, stated_dual=True),
    Kind.HYPERBOLIC: _hyperbolic,
    Kind.PSD: _semidefinite,
}
