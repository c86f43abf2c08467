"""Mehrotra's predictor-corrector step."""

from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...newton.system import FINE, ROUGH, USELESS
from ...settings import Settings
from .correctors import Correctors, worthwhile_rounds
from .method import Method, Step

# A step goes this far towards the boundary: the farther, the longer it is.
LEAST_FRACTION, MOST_FRACTION = 0.9, 0.999
SHARE = 0.03  # of the residual that a step leaves, the part that may be error
MOST_SIGMA = 0.3  # the correctors centre better than a larger sigma would


class Mehrotra(Method):
    def __init__(self, embedding: Embedding, settings: Settings) -> None:
        super().__init__(embedding, settings)
        self._corrector, self._correctors = settings.corrector, Correctors(embedding, self.newton)
        self._rounds = worthwhile_rounds(self.newton)
        self._centering = 0  # how many of the next steps only centre
        # A cautious step stays near the central path, and trusts the predictor only as far as
        # that could go.
        self._cautious = not embedding.cones.primal_dual

    def step(self) -> Step:
        if self._centering:
            self._centering -= 1
            return self._centering_step()
        embedding, newton, direction = self.embedding, self.newton, self.direction
        if not newton.factor():
            return Step()
        affine = newton.affine
        reach = self._within_reach(affine, embedding.longest_step(affine, 1.0))
        sigma = (1 - reach) ** 3 if self._cautious else min((1 - reach) ** 4, MOST_SIGMA)

        rhs = newton.path_rhs(sigma, self.rhs)
        if self._corrector != "none":
            self._correctors.second_order(affine, reach if self._cautious else 1.0, rhs)
        newton.solve(rhs, direction)
        if newton.doubtful:
            newton.refine(rhs, direction, ROUGH)
        longest = embedding.longest_step(direction, 1.0)
        if self._corrector == "multiple":
            if not self._cautious:
                longest = self._correctors.repeat(direction, sigma, longest)
            longest = self._correctors.recentre(direction, sigma, longest, self._rounds)
        remaining = 1 - longest * (1 - sigma)  # of the residuals, after the step
        if not newton.refine(rhs, direction, max(FINE, SHARE * remaining)) < USELESS:
            return Step()
        if newton.close(direction) or newton.refinement.changed or longest == 1:
            longest = embedding.longest_step(direction, 1 / MOST_FRACTION)

        fraction = min(max(1 - 0.7 * (1 - longest), LEAST_FRACTION), MOST_FRACTION)
        return self.advance(self._within_reach(direction, fraction * longest), sigma)

    def centre(self) -> bool:
        self._centering = 2
        return True

    def be_cautious(self) -> bool:
        was, self._cautious = self._cautious, True
        return not was

    def _centering_step(self) -> Step:
        """A step towards the central path that leaves mu and the residuals as they are."""
        embedding, direction = self.embedding, self.direction
        if not self.aim(1.0):
            return Step()
        length = LEAST_FRACTION * embedding.longest_step(direction, 1 / LEAST_FRACTION)
        bound = embedding.proximity(embedding.point)
        return self.advance(self.stay_within(direction, length, bound), 1.0)

    def _within_reach(self, direction: Point, length: float) -> float:
        if not self._cautious:
            return length
        embedding = self.embedding
        bound = max(1 + embedding.degree / 10, embedding.proximity(embedding.point))
        return self.stay_within(direction, length, bound)
