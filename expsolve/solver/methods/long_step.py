"""Long-step path following: section 1.3.1 of Glineur's thesis.

The target mu is cut by a fixed factor, and damped Newton steps aim at it until the point is near
the central path's point for it. Glineur leaves their length open. Here they go as far as the wide
neighbourhood allows (Myklebust, 5.3), which keeps every product above a share of their mean.
"""

import math

import numpy as np

from ...base.arrays import Floats
from ...embedding._point import Point
from ...linalg._vectors import dot
from .method import SYMMETRIC, Method, Step

CUT, NEAR, LEAST_SHARE = 0.1, 0.5**0.5, 0.1


class LongStep(Method):
    pace, takes = 0.3, SYMMETRIC
    target = math.inf

    def step(self) -> Step:
        embedding = self.embedding
        self.target = min(self.target, embedding.mu)
        if self._distance(embedding.point, self.target) < NEAR:
            self.target *= CUT
        sigma = self.target / embedding.mu
        if not self.aim(sigma):
            return Step()
        return self.advance(self.backtrack(self._is_in_neighbourhood, factor=0.9), sigma)

    def _distance(self, point: Point, mu: float) -> float:
        """delta: half the length of `sqrt(s z / mu) - sqrt(mu / (s z))`."""
        products = dot(point.s, point.z) + point.tau * point.kappa
        inverses = dot(self._inverse(point.s), self._inverse(point.z)) + 1 / point.tau / point.kappa
        return math.sqrt(abs(products / mu + mu * inverses - 2 * self.embedding.degree)) / 2

    def _is_in_neighbourhood(self, point: Point, length: float) -> bool:
        """Every product exceeds a number exactly if s exceeds that multiple of z's inverse."""
        embedding, tau_kappa = self.embedding, point.tau * point.kappa
        least = LEAST_SHARE * (dot(point.s, point.z) + tau_kappa) / embedding.degree
        if not (tau_kappa >= least and embedding.proximity(point) < math.inf):
            return False
        return embedding.cones.barrier(point.s - least * self._inverse(point.z), point.z) < math.inf

    def _inverse(self, v: Floats) -> Floats:
        inverse = np.zeros_like(v)
        for family, at in self.embedding.cones.families:
            inverse[at] = family.shadow_of_s(v[at])
        return inverse
