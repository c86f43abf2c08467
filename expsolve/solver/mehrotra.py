"""Mehrotra's predictor-corrector step."""

from ..linalg._products import combine
from .correctors import CentralityCorrectors
from .embedding import Embedding
from .newton import FINE, ROUGH, USELESS, NewtonSystem
from .point import Point
from .step import Step, backtrack

# A step goes this far towards the boundary: the farther, the longer it is.
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.99
ROUNDS = 2


class Mehrotra:
    def __init__(self, embedding: Embedding, newton: NewtonSystem, corrector: str) -> None:
        self._embedding, self._newton = embedding, newton
        self._second_order = corrector != "none"
        rounds = ROUNDS if corrector == "multiple" else 0
        self._correctors = CentralityCorrectors(embedding, newton, rounds)
        self._rhs, self._direction = embedding.point.blank(), embedding.point.blank()
        self.centering = 0  # how many of the next steps only centre
        # A cautious step stays near the central path, and trusts the predictor only as far as
        # that could go.
        self.cautious = not embedding.cones.primal_dual

    def step(self) -> Step:
        if self.centering:
            self.centering -= 1
            return self.centre()
        embedding, newton, direction = self._embedding, self._newton, self._direction
        if not newton.factor():
            return Step()
        affine = newton.affine
        reach = self._within_reach(affine, embedding.longest_step(affine, 1.0))
        sigma = (1 - reach) ** 3

        rhs = newton.path_rhs(sigma, self._rhs)
        if self._second_order:
            weight = reach if self.cautious else 1.0
            embedding.cones.second_order(affine.s, affine.z, direction.s)
            combine(1.0, rhs.s, -weight, direction.s, rhs.s)
            rhs.kappa -= weight * affine.tau * affine.kappa
        newton.solve(rhs, direction)
        if newton.affine_error > FINE:
            newton.refine(rhs, direction, ROUGH)
        self._correctors.improve(direction, sigma)
        if not newton.refine(rhs, direction, FINE) < USELESS:
            return Step()

        longest = embedding.longest_step(direction, 1 / MOST_FRACTION)
        fraction = min(max(longest, LEAST_FRACTION), MOST_FRACTION)
        length = self._within_reach(direction, fraction * longest)
        embedding.move(length, direction)
        return Step(length, sigma)

    def centre(self) -> Step:
        """A step towards the central path that leaves mu and the residuals as they are."""
        embedding, newton, direction = self._embedding, self._newton, self._direction
        if not newton.factor():
            return Step()
        rhs = newton.path_rhs(1.0, self._rhs)
        newton.solve(rhs, direction)
        if not newton.refine(rhs, direction, FINE) < USELESS:
            return Step()
        length = LEAST_FRACTION * embedding.longest_step(direction, 1 / LEAST_FRACTION)
        length = backtrack(embedding, direction, length, embedding.proximity(embedding.point))
        embedding.move(length, direction)
        return Step(length, 1.0)

    def _within_reach(self, direction: Point, length: float) -> float:
        if not self.cautious:
            return length
        embedding = self._embedding
        bound = max(1 + embedding.degree / 10, embedding.proximity(embedding.point))
        return backtrack(embedding, direction, length, bound)
