"""Mehrotra's predictor-corrector step."""

import cython
from cython.cimports.expsolve.base._turns import await_turn, give_way

from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...newton.kkt import KKT
from ...newton.system import NewtonSystem
from ...settings import Settings
from .correctors import Correctors
from .method import Method, Step
from .sides import Sides, short_of

CENTERING_FRACTION, FARTHEST = 0.9, 1 / 0.999  # of the way to the boundary; of a whole step
SHARE = 0.03  # of the residual that a step leaves, the part that may be error
MOST_SIGMA = 0.3  # the correctors centre better than a larger sigma would


class Mehrotra(Method):
    def __init__(self, embedding: Embedding, settings: Settings, earlier: KKT | None) -> None:
        Method.__init__(self, embedding, settings, earlier)
        self._sides = Sides(embedding)
        self._correctors = Correctors(embedding, self.newton, self._sides)
        self._corrects = settings.corrector != "none"
        self._corrects_again = settings.corrector == "multiple"
        self._centering = 0  # how many of the next steps only centre
        # A cautious step stays near the central path, and trusts the predictor only as far as
        # that could go.
        self._cautious = not embedding.cones.primal_dual

    def step(self) -> Step:
        if self._centering:
            self._centering -= 1
            return self._centering_step()
        with cython.nogil:
            give_way()
            length = self._predict_and_correct(
                self.embedding, self.newton, self.embedding.direction
            )
            if length > 0:
                self._sides.move(self.embedding.direction, length)
            await_turn()
        return Step(length, self._sigma)

    def _predict_and_correct(
        self, embedding: Embedding, newton: NewtonSystem, direction: Point
    ) -> float:
        """Find the direction, and return the length of the step."""
        self._sigma = 0.0
        if not newton.factor(embedding.mu):
            return 0.0
        reach = self._within_reach(newton.affine, self._sides.reach(newton.affine))
        self._sigma = (1 - reach) ** 3 if self._cautious else min((1 - reach) ** 4, MOST_SIGMA)

        newton.aim(self._sigma, newton.rhs)
        if self._corrects:
            self._correctors.second_order(newton.affine, reach if self._cautious else 1, newton.rhs)
        newton.solve(newton.rhs, direction)
        newton.make_fit_to_choose(newton.rhs, direction)
        longest = self._sides.reach(direction)
        if self._corrects_again:
            if not (self._cautious or self._sides.apart):  # where it does not repay its solve
                longest = self._correctors.repeat(direction, self._sigma, longest)
            longest = self._correctors.recentre(direction, self._sigma, longest)
        remaining = 1 - longest * (1 - self._sigma)  # of the residuals, after the step
        if not newton.make_fit_to_take(newton.rhs, direction, SHARE * remaining, 1.0):
            return 0.0
        if embedding.full or self._sides.apart or newton.refinement.changed or longest == 1:
            longest = embedding.longest_step(direction, FARTHEST)
        return self._within_reach(direction, short_of(longest))

    def centre(self) -> bool:
        self._centering = 2
        return True

    def be_cautious(self) -> bool:
        was, self._cautious = self._cautious, True
        return not was

    def _centering_step(self) -> Step:
        """A step towards the central path that leaves mu and the residuals as they are."""
        embedding, direction = self.embedding, self.embedding.direction
        if not self.aim(1.0):
            return Step()
        length = CENTERING_FRACTION * embedding.longest_step(direction, 1 / CENTERING_FRACTION)
        bound = embedding.proximity(embedding.point)
        return self.advance(embedding.stay_within(direction, length, bound), 1.0)

    def _within_reach(self, direction: Point, length: float) -> float:
        if not self._cautious:
            return length
        bound = max(1 + self.embedding.degree / 10, self.embedding.proximity(self.embedding.point))
        return self.embedding.stay_within(direction, length, bound)
