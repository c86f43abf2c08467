"""How far groups of entries lie outside their cones.

This shares no code with the iteration, but for hyperbolicity cones, which have no closed form.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ._shifts import ExponentialShifts, PowerShifts, Shifts
from .arrays import Floats, triangle_order
from .domain import Cones, Kind

if TYPE_CHECKING:
    from .hyperbolic.polynomials import Hyperbolic

DUAL_KINDS = {
    Kind.EXP: Kind.EXP_DUAL,
    Kind.EXP_DUAL: Kind.EXP,
    Kind.POWER: Kind.POWER_DUAL,
    Kind.POWER_DUAL: Kind.POWER,
}


def cone_violations(cones: Cones, vector: Floats, dual: bool) -> Floats:
    """For each cone, or its dual, how far the entries must move along a central ray to be in it."""
    violations = np.zeros(len(cones))
    kinds = cones.present
    for kind in kinds:
        chosen = cones.kinds == kind.value
        alike = cones.select(chosen) if len(kinds) > 1 else cones
        values = vector[alike.members]
        if kind == Kind.PSD:
            blocks = np.split(values, alike.starts[1:-1])
            violations[chosen] = [_semidefinite(block, dual) for block in blocks]
        elif kind == Kind.HYPERBOLIC:
            pairs = zip(
                alike.polynomial_of_each(), np.split(values, alike.starts[1:-1]), strict=True
            )
            violations[chosen] = [_Hyperbolic(p, block, dual).violation() for p, block in pairs]
        else:
            violations[chosen] = _MEASURES[DUAL_KINDS.get(kind, kind) if dual else kind](
                alike, values
            )
    return np.maximum(violations, 0)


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


def _semidefinite(triangle: Floats, dual: bool) -> float:
    if not np.isfinite(triangle).all():
        return np.inf
    return -float(np.linalg.eigvalsh(unpack(triangle, dual))[0])


def _norms(cones: Cones, values: Floats) -> Floats:
    return np.sqrt(np.add.reduceat(values * values, cones.starts[:-1]))


def _second_order(cones: Cones, values: Floats) -> Floats:
    heads = values[cones.starts[:-1]]
    values[cones.starts[:-1]] = 0
    return _norms(cones, values) - heads


def _rotated(cones: Cones, values: Floats) -> Floats:
    at = cones.starts[:-1]
    p, q = values[at], values[at + 1]
    values[at] = values[at + 1] = 0
    head, tail = (p + q) / 2**0.5, _norms(cones, values)
    length = np.hypot(tail, (p - q) / 2**0.5)
    without_cancelling = (tail * tail - 2 * p * q) / np.where(head > 0, length + head, 1)
    return np.where(head > 0, without_cancelling, length - head)


def _exponential(cones: Cones, values: Floats, dual: bool = False) -> Floats:
    a, b, c = values.reshape(-1, 3).T
    shifts = ExponentialShifts(np.e * a, -c, -b) if dual else ExponentialShifts(a, b, c)
    # A step along the central ray (1.29, 0.81, -0.83) does as much as 0.79 along (1, 1, -1).
    return shifts.least(len(cones)) / 0.79


def _power(cones: Cones, values: Floats, dual: bool = False) -> Floats:
    weights = cones.weights / np.add.reduceat(cones.weights, cones.starts[:-1]).repeat(cones.sizes)
    tails = _norms(cones, np.where(cones.weights > 0, 0, values))
    return PowerShifts(cones.starts, weights, values, tails, dual).least(len(cones))


class _Hyperbolic(Shifts):
    def __init__(self, p: "Hyperbolic", values: Floats, dual: bool) -> None:
        from .hyperbolic.barrier import expand

        ray = expand(p, p.direction).shadow if dual else p.direction
        self._p, self._values, self._dual, self._ray = p, values, dual, ray / np.abs(ray).max()

    def inside(self, k: int, t: float) -> bool:
        from .hyperbolic.barrier import conjugate

        p, at = self._p, self._values + t * self._ray
        at /= np.abs(at).max()
        return bool(conjugate(p, at, p.direction, 0.5)[0] if self._dual else p.inner_value(at) > 0)

    def violation(self) -> float:
        with np.errstate(all="ignore"):
            return float(self.least(1)[0]) if self._values.any() else 0.0


_MEASURES: dict[Kind, Callable[[Cones, Floats], Floats]] = {
    Kind.SECOND_ORDER: _second_order,
    Kind.ROTATED: _rotated,
    Kind.EXP: _exponential,
    Kind.EXP_DUAL: partial(_exponential, dual=True),
    Kind.POWER: _power,
    Kind.POWER_DUAL: partial(_power, dual=True),
}
