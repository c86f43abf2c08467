"""Second-order cones, plain and rotated."""

import numpy as np

from ..base.arrays import Floats
from ..domain import Cones, Kind
from ._second_order import Kernel
from .family import Band, Family, LowRank

LARGEST_DENSE = 6  # beyond this size, a diagonal and two vectors are cheaper than a dense block


class SecondOrder(Family):
    def __init__(self, cones: Cones, scaling: str) -> None:
        sizes, self._heads = cones.sizes, cones.starts[:-1]
        self._sizes, large = sizes, sizes > LARGEST_DENSE
        blocks = np.repeat(np.where(large, 1, sizes), np.where(large, sizes, 1))
        super().__init__(len(cones.members), degree=len(cones), blocks=blocks)
        self._rotated = cones.kinds == Kind.ROTATED
        self._kernel = Kernel(
            cones.starts.astype(np.int32), self._rotated.view(np.uint8), LARGEST_DENSE
        )
        self._u, self._v = np.zeros((2, sizes[large].sum()))
        if large.any():
            self.low_rank = LowRank(self._heads[large], sizes[large], self._u, self._v)

    def centre(self) -> Floats:
        centre = np.zeros(self.size)
        centre[self._heads] = 1
        rotated = self._heads[self._rotated]
        centre[rotated] = centre[rotated + 1] = 0.5**0.5
        return centre

    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        image[:] = s
        inside = self._kernel.scale(s, z, shadow)
        self._kernel.write_factors(self.factors, self._u, self._v)
        return inside

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        return self._kernel.longest_step(z, dz, self._kernel.longest_step(s, ds, limit))

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        self._kernel.second_order(ds, dz, out)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        self._kernel.recentre(ds, dz, *band, out)

    def split(self, s: Floats, z: Floats) -> None:
        """Along the centre e, the difference has the eigenvalues `along +- length`."""
        v, e = s - z, self.centre()
        along = self.inner(v, e)
        across = v - along * e
        length = np.sqrt(self.inner(across, across))
        across = np.divide(across, length, out=np.zeros(len(v)), where=length > 0)
        s[:] = np.where(length <= along, v, np.maximum(length + along, 0) / 2 * (e + across))
        z[:] = np.where(length <= -along, -v, np.maximum(length - along, 0) / 2 * (e - across))

    def shadow_of_s(self, s: Floats) -> Floats:
        reflected = self._reflected(s)
        return reflected / self.inner(s, reflected)

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        return 2 * self.inner(s, v) * s - self.inner(s, self._reflected(s)) * self._reflected(v)

    def _reflected(self, v: Floats) -> Floats:
        """J v."""
        plain, rotated, out = self._heads[~self._rotated], self._heads[self._rotated], -v
        out[plain], out[rotated], out[rotated + 1] = v[plain], v[rotated + 1], v[rotated]
        return out

    def inner(self, u: Floats, v: Floats) -> Floats:
        return np.repeat(np.add.reduceat(u * v, self._heads), self._sizes)

    def barrier(self, s: Floats, z: Floats) -> float:
        return self._kernel.barrier(s) + self._kernel.barrier(z)
