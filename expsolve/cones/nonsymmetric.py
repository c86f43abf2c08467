"""Exponential and three-dimensional power cones."""

import numpy as np

from ..base.arrays import Floats
from ..domain import Cones
from . import _nonsymmetric, _projections
from .family import Band, Family

SCALINGS = {
    "primal-dual": _nonsymmetric.PrimalDual,
    "dual": _nonsymmetric.Dual,
    "primal": _nonsymmetric.Primal,
    "midpoint": _nonsymmetric.Midpoint,
    "integral": _nonsymmetric.Integral,
}


class Nonsymmetric(Family):
    symmetric = False

    def __init__(self, barrier: _nonsymmetric.Barrier, centres: Floats, scaling: str) -> None:
        super().__init__(centres.size, degree=centres.size, blocks=np.full(len(centres), 3))
        self.primal_dual = scaling not in ("primal", "dual")
        self._centres = centres
        self._kernel = SCALINGS[scaling](barrier, self.factors)

    def centre(self) -> Floats:
        return self._centres.ravel()

    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        return self._kernel.scale(s, z, mu, shadow, image)

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        return self._kernel.longest_step(s, z, ds, dz, limit)

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        self._kernel.second_order(ds, dz, out)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        self._kernel.recentre(s, z, ds, dz, *band, out)

    def shadow_of_s(self, s: Floats) -> Floats:
        return self._kernel.shadow_of_s(s)

    def shadow_of_z(self, z: Floats) -> Floats:
        return self._kernel.shadow_of_z(z)

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        return self._kernel.inverse_hessian(s, v)

    def barrier(self, s: Floats, z: Floats) -> float:
        return self._kernel.barrier(s, z)


class Exponential(Nonsymmetric):
    def __init__(self, cones: Cones, scaling: str) -> None:
        # The solutions of x = -F'(x) for the dual and for the primal barrier.
        if scaling == "dual":
            centre = (1.258967886464460, 0.556409618604338, -1.051383943750229)
        else:
            centre = (1.290927709856958, 0.805102001584795, -0.827838399065679)
        centres = np.full((len(cones), 3), centre)
        super().__init__(_nonsymmetric.ExponentialBarrier(), centres, scaling)

    def split(self, s: Floats, z: Floats) -> None:
        _projections.split_exponential(s - z, s, z)

    def lean(self, constants: Floats, s: Floats, z: Floats) -> None:
        """By (x1, x2, x3) -> (g x1, x2, x3 + x2 log g), for the entropy of a large quantity."""
        g = np.where(constants[0::3] > 0, np.minimum(constants[0::3], 1), 1)
        s[0::3] *= g
        s[2::3] += s[1::3] * np.log(g)
        z[0::3] /= g
        z[1::3] -= z[2::3] * np.log(g)


class Power(Nonsymmetric):
    def __init__(self, cones: Cones, scaling: str) -> None:
        first, second = cones.weights[0::3], cones.weights[1::3]
        a = first / (first + second)
        centres = np.column_stack([np.sqrt(1 + a), np.sqrt(2 - a), np.zeros_like(a)])
        super().__init__(_nonsymmetric.PowerBarrier(a), centres, scaling)
        self._exponents = a

    def split(self, s: Floats, z: Floats) -> None:
        _projections.split_power(self._exponents, s - z, s, z)
