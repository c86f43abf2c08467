"""How far groups of entries lie outside their cones.

This shares no code with the iteration, but for hyperbolicity cones, which have no closed form.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats, Mask, triangle_order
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
    for kind in map(Kind, np.bincount(cones.kinds).nonzero()[0].tolist()):
        chosen = cones.kinds == kind
        alike = cones.select(chosen)
        values = vector[alike.members]
        if kind == Kind.PSD:
            blocks = np.split(values, alike.starts[1:-1])
            violations[chosen] = [_semidefinite(block, dual) for block in blocks]
        elif kind == Kind.HYPERBOLIC:
            pairs = zip(
                alike.polynomial_of_each(), np.split(values, alike.starts[1:-1]), strict=True
            )
            violations[chosen] = [_hyperbolic(p, block, dual) for p, block in pairs]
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


def _least_shift(inside: Callable[[Floats], Mask], count: int) -> Floats:
    """The least t with `inside(t)`, from above and to within 5 %, by bisecting its logarithm."""
    with np.errstate(all="ignore"):
        at_once = inside(np.zeros(count))
        if at_once.all():
            return np.zeros(count)
        shift, reach = np.full(count, 2.0**128), 2.0**-128
        while reach < 0.96:
            shift = np.where(inside(shift * reach), shift * reach, shift)
            reach **= 0.5
    return np.where(at_once, 0, np.where(shift < 2.0**128, shift, np.inf))


def _exponential(cones: Cones, values: Floats) -> Floats:
    a, b, c = values.reshape(-1, 3).T

    def inside(t: Floats) -> Mask:
        return (b + t > 0) & ((b + t) * np.log((a + t) / (b + t)) >= c - t)

    # A step along the central ray (1.29, 0.81, -0.83) does as much as 0.79 along (1, 1, -1).
    return _least_shift(inside, len(cones)) / 0.79


def _dual_exponential(cones: Cones, values: Floats) -> Floats:
    u, v, w = values.reshape(-1, 3).T
    return _exponential(cones, np.column_stack([np.e * u, -w, -v]))


def _power(cones: Cones, values: Floats, dual: bool = False) -> Floats:
    leading = cones.weights > 0
    owner = np.repeat(np.arange(len(cones)), cones.sizes)[leading]
    weights = cones.weights[leading] / np.bincount(owner, cones.weights[leading])[owner]
    heads, tail = values[leading], _norms(cones, np.where(leading, 0, values))

    def inside(t: Floats) -> Mask:
        logs = np.log((heads + t[owner]) / (weights if dual else 1))
        return np.exp(np.bincount(owner, weights * logs)) >= tail

    return _least_shift(inside, len(cones))


def _hyperbolic(p: "Hyperbolic", values: Floats, dual: bool) -> float:
    from .hyperbolic.barrier import conjugate, expand

    ray = expand(p, p.direction).shadow if dual else p.direction

    def inside(t: Floats) -> Mask:
        at = values + t * ray / np.abs(ray).max()
        at /= np.abs(at).max()
        return np.array([conjugate(p, at, p.direction, 0.5)[0] if dual else p.inner_value(at) > 0])

    return float(_least_shift(inside, 1)[0]) if values.any() else 0.0


_MEASURES: dict[Kind, Callable[[Cones, Floats], Floats]] = {
    Kind.SECOND_ORDER: _second_order,
    Kind.ROTATED: _rotated,
    Kind.EXP: _exponential,
    Kind.EXP_DUAL: _dual_exponential,
    Kind.POWER: _power,
    Kind.POWER_DUAL: lambda cones, values: _power(cones, values, dual=True),
}
