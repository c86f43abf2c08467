"""Dikin's affine scaling with long steps: (1.8) in Glineur's thesis.

The full embedding is itself a linear program with a known interior point, whose objective is the
gap. Each step heads for the least gap on the Dikin ellipsoid, with no regard for the central path.
"""

from .descent import Descent
from .method import LINEAR, Step

FRACTION = 2 / 3  # of the way to the boundary: the most for which it is proven to converge
FARTHEST = 1e6  # radii of the ellipsoid


class AffineScaling(Descent):
    pace, takes = 0.3, LINEAR

    def step(self) -> Step:
        embedding, direction = self.embedding, self.embedding.direction
        if not self.descend(barrier=0.0):
            return Step()
        to_boundary = embedding.longest_step(direction, FARTHEST / self.decrement)
        direction.all[:] *= to_boundary
        direction.tau *= to_boundary
        direction.kappa *= to_boundary
        direction.theta *= to_boundary
        return self.advance(FRACTION, 0.0)
