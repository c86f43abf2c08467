"""Short-step path following: Algorithms 2 and 3 of Akle Serrano's thesis.

In the first, each step lowers the target mu until the point is at the distance RADIUS from the
central path's point for it, and takes a damped Newton step there, with the primal Hessian. It is
the method of Goemans's lecture and of Glineur's chapters 1 and 2, with the largest cut in mu that
their neighbourhood allows in place of a fixed one.
"""

import math

from ...cones._product import Product
from ...embedding._point import Point
from ...linalg._vectors import dot
from ...presolve.form import StandardForm
from ...settings import Settings
from .method import Method, Step, one_sided

RADIUS = 0.19  # the proof needs less than 1/5


class ShortStep(Method):
    pace = 2.0

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        return one_sided(form, "primal")

    def distance(self, point: Point, mu: float) -> float:
        """eta: the length of `z / mu + F'(s)`, in the norm of the inverse Hessian at s."""
        if not math.isfinite(self.embedding.proximity(point)):
            return math.inf
        square = (point.tau * point.kappa / mu - 1) ** 2
        for family, at in self.embedding.cones.families:
            miss = point.z[at] / mu - family.shadow_of_s(point.s[at])
            square += dot(miss, family.inverse_hessian(point.s[at], miss))
        return math.sqrt(abs(square))

    def step(self) -> Step:
        embedding, nu = self.embedding, self.embedding.degree
        # At the target mu / (1 + t), the square of the distance is e + 2 e t + (e + nu) t^2.
        e = self.distance(embedding.point, embedding.mu) ** 2
        if not e < RADIUS**2:
            return Step()
        sigma = 1 / (1 + (math.sqrt(e * e + (e + nu) * (RADIUS**2 - e)) - e) / (e + nu))
        target = sigma * embedding.mu

        if not self.aim(sigma, target):
            return Step()

        def closer(end: Point, length: float) -> bool:
            return self.distance(end, target) <= RADIUS * (1 - length * (1 - RADIUS) / 9)

        return self.advance(self.backtrack(closer, factor=0.5), sigma)


class ContinuousShortStep(ShortStep):
    """The target is `gap / (nu + p sqrt(nu))`, and so moves with the point along each step."""

    pace = 4.0

    def step(self) -> Step:
        embedding, nu = self.embedding, self.embedding.degree
        rho = nu + RADIUS / 2 * math.sqrt(nu)
        if not self.aim(nu / rho, embedding.mu * nu / rho):
            return Step()

        def is_near(end: Point, length: float) -> bool:
            return self.distance(end, (dot(end.s, end.z) + end.tau * end.kappa) / rho) <= RADIUS

        return self.advance(self.backtrack(is_near, factor=0.5), nu / rho)
