"""Mehrotra's predictor-corrector step."""

from .correctors import Correctors, worthwhile_rounds
from .embedding import Embedding
from .newton import FINE, ROUGH, USELESS, NewtonSystem
from .point import Point
from .step import Step, backtrack

# A step goes this far towards the boundary: the farther, the longer it is.
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.999
SHARE = 0.03  # of the residual that a step leaves, the part that may be error
MOST_SIGMA = 0.3  # the correctors centre better than a larger sigma would


class Mehrotra:
    def __init__(self, embedding: Embedding, newton: NewtonSystem, corrector: str) -> None:
        self._embedding, self._newton = embedding, newton
        self._corrector, self._correctors = corrector, Correctors(embedding, newton)
        self._rounds = worthwhile_rounds(newton)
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
        sigma = (1 - reach) ** 3 if self.cautious else min((1 - reach) ** 4, MOST_SIGMA)

        rhs = newton.path_rhs(sigma, self._rhs)
        if self._corrector != "none":
            self._correctors.second_order(affine, reach if self.cautious else 1.0, rhs)
        newton.solve(rhs, direction)
        if newton.doubtful:
            newton.refine(rhs, direction, ROUGH)
        longest = embedding.longest_step(direction, 1.0)
        if self._corrector == "multiple":
            if not self.cautious:
                longest = self._correctors.repeat(direction, sigma, longest)
            longest = self._correctors.recentre(direction, sigma, longest, self._rounds)
        remaining = 1 - longest * (1 - sigma)  # of the residuals, after the step
        if not newton.refine(rhs, direction, max(FINE, SHARE * remaining)) < USELESS:
            return Step()
        if newton.refinement.changed or longest == 1:
            longest = embedding.longest_step(direction, 1 / MOST_FRACTION)

        fraction = min(max(1 - 0.7 * (1 - longest), LEAST_FRACTION), MOST_FRACTION)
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
