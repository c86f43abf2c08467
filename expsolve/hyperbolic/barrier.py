"""The barrier `F = -log p`, and its conjugate by a damped Newton method (Myklebust, 4.2)."""

import math
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..base.arrays import Floats
from .polynomials import Hyperbolic

MOST_NEWTON_STEPS = 200


class Expansion(NamedTuple):
    """`F''` is `root' root`."""

    shadow: Floats  # -F'
    root: Floats
    inverse_root: Floats

    def hessian_solve(self, v: Floats) -> Floats:
        return self.inverse_root @ (v @ self.inverse_root)


def expand(p: Hyperbolic, x: Floats, stiffness: float = 0.0) -> Expansion:
    """Of `F + stiffness |x|^2 / 2`. Raises LinAlgError where x is too near the boundary.

    `F'' = g g' - p'' / p`, where near the boundary the first term would swamp the second. In a
    basis whose first vector is along g, it adds to one entry only.
    """
    value, gradient, hessian = p.derivatives(x)
    shadow = gradient / value
    basis = scipy.linalg.qr(shadow[:, None], check_finite=False)[0]
    turned = stiffness * np.eye(len(x)) - basis.T @ hessian @ basis / value
    turned[0, 0] += shadow @ shadow
    root = np.linalg.cholesky(turned).T
    inverse = scipy.linalg.solve_triangular(root, np.eye(len(x)), check_finite=False)
    return Expansion(shadow - stiffness * x, root @ basis.T, basis @ inverse)


def conjugate(
    p: Hyperbolic, z: Floats, x: Floats, accuracy: float = 1e-9, stiffness: float = 0.0
) -> tuple[bool, Floats]:
    """Minimize `z'x + F(x) + stiffness |x|^2 / 2` from the interior point x.

    Without stiffness the minimum has `-F'(x) = z`, and exists exactly if z is inside the dual cone.
    A Newton decrement below 1 proves that, and `z'x <= 0` disproves it. Returns whether it was
    proved, and the last x.
    """

    def objective(at: Floats) -> float:
        value = p.inner_value(at)
        return float(at @ (z + stiffness * at / 2)) - math.log(value) if value > 0 else math.inf

    decrement = math.inf
    for _ in range(MOST_NEWTON_STEPS):
        if not stiffness:
            if not z @ x > 0:
                return False, x
            x = x * (p.degree / (z @ x))  # the best multiple of x
        try:
            local = expand(p, x, stiffness)
        except np.linalg.LinAlgError:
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
