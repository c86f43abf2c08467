"""The nonnegative orthant, with the barrier `-sum log s`."""

import numpy as np

from ..base.arrays import Floats
from . import _orthant
from .family import Band, Family

# The root of H that holds a slack at zero, or frees it. With more, the multipliers of a degenerate
# vertex would drown in rounding.
FIRM = 1e3


class Orthant(Family):
    def __init__(self, size: int) -> None:
        super().__init__(size, degree=size, blocks=np.ones(size, np.int32))
        self._shadow = np.ones(size)

    def centre(self) -> Floats:
        return np.ones(self.size)

    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        image[:] = s
        self._shadow = shadow
        return _orthant.scale(s, z, self.factors, shadow)

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        return _orthant.longest_step(z, dz, _orthant.longest_step(s, ds, limit))

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        _orthant.second_order(ds, dz, self._shadow, out)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        _orthant.recentre(s, z, ds, dz, *band, out)

    def split(self, s: Floats, z: Floats) -> None:
        s -= z
        np.maximum(-s, 0, out=z)
        np.maximum(s, 0, out=s)

    def align(self, s: Floats, z: Floats, mu: float) -> None:
        root = np.where(s > z, FIRM, 1 / FIRM)
        s[:], z[:] = mu**0.5 * root, mu**0.5 / root

    def shadow_of_s(self, s: Floats) -> Floats:
        return 1 / s

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        return s * s * v

    def barrier(self, s: Floats, z: Floats) -> float:
        return -float(np.log(s * z).sum()) if s.min() > 0 and z.min() > 0 else np.inf
