"""Second-order cones, plain and rotated: what only the slow methods need of them."""

import numpy as np

from ..base.arrays import Floats
from ..domain import Cones, Kind
from ._second_order import Sweeps


class SecondOrder(Sweeps):
    def __init__(self, cones: Cones, scaling: str) -> None:
        self._cones, self._rotated = cones, cones.kinds == int(Kind.ROTATED)
        super().__init__(cones.starts, self._rotated)

    def shadow_of_s(self, s: Floats) -> Floats:
        reflected = self._reflected(s)
        return reflected / self._inner(s, reflected)

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        return 2 * self._inner(s, v) * s - self._inner(s, self._reflected(s)) * self._reflected(v)

    def _reflected(self, v: Floats) -> Floats:
        """J v."""
        heads, out = self._cones.starts[:-1], -v
        plain, rotated = heads[~self._rotated], heads[self._rotated]
        out[plain], out[rotated], out[rotated + 1] = v[plain], v[rotated + 1], v[rotated]
        return out

    def _inner(self, u: Floats, v: Floats) -> Floats:
        """Each cone's inner product, on each of its rows."""
        return np.add.reduceat(u * v, self._cones.starts[:-1]).repeat(self._cones.sizes)
