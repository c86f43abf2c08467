"""How far a step goes. In a linear program each side has its own length (Myklebust, 5.7.2)."""

from ...base.arrays import Floats
from ...embedding._point import Point
from ...embedding.equations import Embedding

# A step goes this far towards the boundary: the farther, the longer it is.
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.999


def short_of(longest: float) -> float:
    return longest * min(max(1 - 0.7 * (1 - longest), LEAST_FRACTION), MOST_FRACTION)


class Sides:
    def __init__(self, embedding: Embedding) -> None:
        self._embedding, self._point, self._cones = embedding, embedding.point, embedding.cones
        self._apart = embedding.P is None and not (len(embedding.form.cones) or embedding.full)
        self._still = Point(0, embedding.point.rows * self._apart).s

    def move(self, direction: Point, length: float) -> None:
        """By the length that suits both sides, or more."""
        if not (self._apart and length < LEAST_FRACTION):
            self._embedding.move(length)
            return
        limit = 1.0
        if direction.tau < 0:
            limit = min(limit, LEAST_FRACTION * self._point.tau / -direction.tau)
        primal = max(self._longest(direction.s, self._still, limit), length)
        dual = max(self._longest(self._still, direction.z, limit), length)
        if min(primal, dual) > 1.001 * length:  # it is tau or kappa that holds the step back
            primal = dual = length
        self._embedding.move_apart(direction, primal, dual)

    def _longest(self, ds: Floats, dz: Floats, limit: float) -> float:
        return short_of(self._cones.longest_step(self._point.s, self._point.z, ds, dz, limit))
