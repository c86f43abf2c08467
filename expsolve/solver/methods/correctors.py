"""Corrections of a direction that reuse its factorization to lengthen the step."""

import math

from ...cones._family import band_correction
from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...linalg._vectors import clear, combine
from ...newton.system import NewtonSystem
from .sides import Sides

LONG_ENOUGH = 0.99
STRETCH, EXTRA_LENGTH = 1.5, 0.1  # a centrality corrector aims at STRETCH * length + EXTRA_LENGTH
LOW, HIGH = 0.2, 5.0  # and at this band, in multiples of the mean product there
LEAST_GAIN = 1.005
MOST_ROUNDS = 5


def worthwhile_rounds(newton: NewtonSystem, symmetric: bool) -> int:
    """How many centrality correctors to try: the dearer a factorization, the more. On other cones
    than symmetric ones they gain less.
    """
    factor, solve = newton.kkt.work()
    return min(max(round(symmetric + math.log2(factor / solve)), int(factor > solve)), MOST_ROUNDS)


class Correctors:
    """A corrector changes only the equations of complementarity, not the two linear ones."""

    def __init__(self, embedding: Embedding, newton: NewtonSystem, sides: Sides) -> None:
        self._embedding, self._newton, self._sides = embedding, newton, sides
        self._rhs, self._trial = newton.other_rhs, embedding.point.blank()
        self._rounds = worthwhile_rounds(newton, embedding.cones.symmetric)

    def second_order(self, predicted: Point, weight: float, rhs: Point) -> None:
        """Mehrotra's term: subtract from rhs what linearizing left out along `predicted`."""
        self._embedding.cones.second_order(predicted.s, predicted.z, self._trial.s)
        combine(1.0, rhs.s, -weight, self._trial.s, rhs.s)
        rhs.kappa -= weight * predicted.tau * predicted.kappa

    def repeat(self, direction: Point, sigma: float, length: float) -> float:
        """Mehrotra's term once more, from the direction itself. Returns its reach."""
        if length > LONG_ENOUGH:
            return length
        self._newton.aim(sigma, self._rhs)
        self.second_order(direction, 1.0, self._rhs)
        self._newton.solve(self._rhs, self._trial)
        return self._keep_if_longer(direction, length)

    def recentre(self, direction: Point, sigma: float, length: float) -> float:
        """Gondzio's centrality correctors, for as long as they help. Returns the reach."""
        for _ in range(self._rounds):
            if length > LONG_ENOUGH:
                break
            aim = min(1.0, STRETCH * length + EXTRA_LENGTH)
            mu = (1 - aim * (1 - sigma)) * self._embedding.mu
            self._aim_at_band(self._embedding.point, direction, aim, mu)
            self._newton.solve(self._rhs, self._trial)
            self._trial.add(1.0, direction)
            before = length
            length = self._keep_if_longer(direction, length)
            if length < LEAST_GAIN * before:
                break
        return length

    def _aim_at_band(self, point: Point, direction: Point, aim: float, mu: float) -> None:
        clear(self._rhs.all)
        self._embedding.cones.recentre(
            point.s, point.z, direction.s, direction.z, aim, LOW * mu, HIGH * mu, self._rhs.s
        )
        product = (point.tau + aim * direction.tau) * (point.kappa + aim * direction.kappa)
        self._rhs.tau, self._rhs.kappa = 0.0, band_correction(product, LOW * mu, HIGH * mu)

    def _keep_if_longer(self, direction: Point, length: float) -> float:
        longer = self._sides.reach(self._trial)
        if not longer > length:
            return length
        direction.become(self._trial)
        return longer
