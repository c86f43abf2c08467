"""The Mizuno-Todd-Ye method for any cone: section 2.9 of Myklebust's thesis.

With a primal-dual scaling, a predictor step of 0.047464 / sqrt(nu) stays within the distance 1/50
of the central path, and a full centering step brings that back to 0.007533. The predictor here
goes as far as the distance 1/50 allows, which is at least that step.
"""

import math

from ...embedding._point import Point
from ...linalg._vectors import dot
from .method import Method, Step

OUTER, INNER = 1 / 50, 0.007533


class MizunoToddYe(Method):
    pace = 4.0

    def distance(self, point: Point) -> float:
        """The length of `delta_D = z - mu * (the shadow of s)`, in the local norm at z."""
        cones, tau_kappa = self.embedding.cones, point.tau * point.kappa
        if not math.isfinite(self.embedding.proximity(point)):
            return math.inf
        mu = (dot(point.s, point.z) + tau_kappa) / self.embedding.degree
        square = (1 - mu / tau_kappa) ** 2
        for family, at in cones.families:
            delta = point.z[at] - mu * family.shadow_of_s(point.s[at])
            square += dot(delta, family.inverse_hessian(family.shadow_of_z(point.z[at]), delta))
        return math.sqrt(abs(square))

    def step(self) -> Step:
        sigma = 0.0 if self.distance(self.embedding.point) <= INNER else 1.0
        if not self.aim(sigma):
            return Step()
        length = self.backtrack(lambda end, _: self.distance(end) <= OUTER, factor=0.8)
        return self.advance(length, sigma)
