"""The conjugate of the barrier `F = -log p`, by a damped Newton method (Myklebust, 4.2)."""

import math

import numpy as np

from ..base.arrays import Floats
from .polynomials import Hyperbolic

MOST_NEWTON_STEPS = 200


def conjugate(p: Hyperbolic, z: Floats, x: Floats, accuracy: float = 1e-9) -> tuple[bool, Floats]:
    """Minimize `z'x + F(x)` from the interior point x.

    The minimum has `-F'(x) = z`, and exists exactly if z is inside the dual cone. A Newton
    decrement below 1 proves that, and `z'x <= 0` disproves it. Returns whether it was proved, and
    the last x.
    """

    def objective(at: Floats) -> float:
        return float(at @ z) + p.barrier(at)

    decrement = math.inf
    for _ in range(MOST_NEWTON_STEPS):
        if not z @ x > 0:
            return False, x
        x = x * (p.degree / (z @ x))  # the best multiple of x
        try:
            local = p.expand(x)
        except ArithmeticError:
            break
        scaled = (local.shadow - z) @ local.inverse_root
        before, decrement = decrement, math.sqrt(scaled @ scaled)
        if decrement <= accuracy or before / 2 < decrement < 0.1:  # done, or down to rounding
            break
        step, length = local.inverse_root @ scaled, 1.0
        if decrement > 0.25:
            safe, now = 1 / (1 + decrement), objective(x)
            while (
                length > safe
                and not objective(x + length * step) < now - length * decrement**2 / 10
            ):
                length /= 2
            length = max(length, safe)
        x = x + length * step
    return decrement < 1, x


def centre(p: Hyperbolic) -> Floats:
    """The point that is its own shadow, which minimizes `|x|^2 / 2 + F(x)`."""
    x = p.direction * math.sqrt(p.degree) / np.linalg.norm(p.direction)
    for _ in range(MOST_NEWTON_STEPS):
        shadow, root, _ = p.expand(x)
        step = np.linalg.solve(root.T @ root + np.eye(len(x)), shadow - x)
        decrement = math.sqrt(abs(step @ (shadow - x)))
        x = x + step / (1 + decrement)
        if decrement < 1e-9:
            break
    return x
