"""How far a step goes. In a linear program each side has its own length (Myklebust, 5.7.2)."""

from ...base.arrays import Floats
from ...embedding._point import Point
from ...embedding.equations import Embedding

# A step goes this far towards the boundary: the farther, the longer it is.
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.999


def short_of(longest: float) -> float:
    return longest * min(max(1 - 0.7 * (1 - longest), LEAST_FRACTION), MOST_FRACTION)


class Sides:
    """`apart` says whether they have lengths of their own."""

    def __init__(self, embedding: Embedding) -> None:
        self._embedding, self._point, self._cones = embedding, embedding.point, embedding.cones
        self.apart = embedding.P is None and not (len(embedding.form.cones) or embedding.full)

    def reach(self, direction: Point) -> float:
        """The mean of their longest steps, up to a whole one."""
        if not self.apart:
            return self._embedding.longest_step(direction, 1.0)
        limit = self._within_tau(direction, 1.0)
        primal = self._longest(self._point.s, direction.s, limit)
        dual = self._longest(self._point.z, direction.z, limit)
        if self._point.kappa + min(primal, dual) * direction.kappa < 0:
            return self._point.kappa / -direction.kappa
        return (primal + dual) / 2

    def move(self, direction: Point, length: float) -> None:
        """By the length that suits both sides, or more."""
        if not (self.apart and length < LEAST_FRACTION):
            self._embedding.move(length)
            return
        limit = self._within_tau(direction, LEAST_FRACTION)
        primal = max(short_of(self._longest(self._point.s, direction.s, limit)), length)
        dual = max(short_of(self._longest(self._point.z, direction.z, limit)), length)
        if min(primal, dual) > 1.001 * length:  # it is tau or kappa that holds the step back
            primal = dual = length
        self._embedding.move_apart(direction, primal, dual)

    def _within_tau(self, direction: Point, share: float) -> float:
        return min(1.0, share * self._point.tau / -direction.tau) if direction.tau < 0 else 1.0

    def _longest(self, v: Floats, dv: Floats, limit: float) -> float:
        """The orthant is its own dual, so one side can stand for both."""
        return self._cones.longest_step(v, v, dv, dv, limit)
