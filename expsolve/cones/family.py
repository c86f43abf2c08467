"""What the solver needs of a cone.

With barriers F and F* for a cone and its dual, the central path is `s = mu * shadow`, where
`shadow = -F*'(z)`. Given a positive definite scaling H, every direction satisfies

    ds + H dz = -s + sigma * mu * shadow - second_order(predicted ds, predicted dz).

In the nonnegative orthant, `H = s / z`, `shadow = 1 / z` and `second_order = ds * dz / z`.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Indices, starts_of


class Band(NamedTuple):
    """The complementarity products that a centrality corrector accepts, at a trial step."""

    step: float
    low: float
    high: float

    def correction(self, product: float) -> float:
        """Gondzio's: back into the band, but by no more than its top."""
        return max(min(max(product, self.low), self.high) - product, -self.high)


class LowRank(NamedTuple):
    """A middle factor for large cones: `H = W (I + u u' - v v') W'` on each one's rows."""

    firsts: Indices
    sizes: Indices
    u: Floats
    v: Floats


class Family(ABC):
    """The cones of one kind, on consecutive rows.

    `H = W W'` is never formed, since near the boundary its small eigenvalues would be lost. W is
    block diagonal: `blocks` has the orders, and `factors` the blocks, row after row.
    """

    low_rank: LowRank | None = None
    symmetric = True
    splittable = True
    primal_dual = True  # whether H z = s

    def __init__(self, size: int, degree: int, blocks: Indices) -> None:
        self.size = size
        self.degree = degree  # the barrier parameter, nu
        self.blocks = blocks
        self.factors: Floats = np.zeros(int((blocks * blocks).sum()))

    @abstractmethod
    def centre(self) -> Floats:
        """The point that is its own shadow."""

    def lean(self, constants: Floats, s: Floats, z: Floats) -> None:  # noqa: B027
        """Move a central pair, keeping it central, so that s is nearer to its known entries.

        `constants` has those entries, and 0 for the others. Doing nothing is always right.
        """

    @abstractmethod
    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        """Compute H, and write the shadow and `image = H z`. False if a point is not interior.

        `second_order` and `recentre` refer to the last point that was scaled, and read `shadow`.
        """

    @abstractmethod
    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        """The largest step up to `limit` that keeps s in the cone and z in its dual."""

    @abstractmethod
    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        """Write the term of the central path's equation that linearizing leaves out."""

    @abstractmethod
    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        """Write the change in `ds + H dz` that moves outlying products back into the band."""

    def split(self, s: Floats, z: Floats) -> None:
        """Replace s and z by the complementary pair with the same difference, if `splittable`."""
        raise NotImplementedError

    def align(self, s: Floats, z: Floats, mu: float) -> None:
        """Make a nearly complementary pair central in each cone, and keep its large parts.

        Along the boundaries its H is then that of the optimum, which off the path it is not.
        """
        s += mu * self.centre()
        shadow = self.shadow_of_s(s)
        z[:] = shadow * (self.inner(z, shadow) / self.inner(shadow, shadow))

    def inner(self, u: Floats, v: Floats) -> Floats:
        """Each cone's inner product, on each of its rows."""
        return np.add.reduceat(u * v, starts_of(self.blocks)[:-1]).repeat(self.blocks)

    @abstractmethod
    def shadow_of_s(self, s: Floats) -> Floats:
        """`-F'(s)`. This and the next two serve the slow methods, and need not be fast."""

    def shadow_of_z(self, z: Floats) -> Floats:
        """`-F*'(z)`, which for a symmetric cone is the same function."""
        return self.shadow_of_s(z)

    @abstractmethod
    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        """`F''(s)^-1 v`."""

    @abstractmethod
    def barrier(self, s: Floats, z: Floats) -> float:
        """`F(s) + F*(z) + nu`: on the central path `-nu log mu`, outside the cones infinite."""
