"""Gondzio's multiple centrality correctors, for every cone."""

from ..cones.family import Band
from .embedding import Embedding
from .newton import NewtonSystem
from .point import Point

LONG_ENOUGH = 0.95
STRETCH, EXTRA_LENGTH = 1.5, 0.1  # a corrector aims at STRETCH * length + EXTRA_LENGTH
LOW, HIGH = 0.1, 10.0  # the band, in multiples of the mean product there
LEAST_GAIN = 1.01


class CentralityCorrectors:
    def __init__(self, embedding: Embedding, newton: NewtonSystem, rounds: int) -> None:
        self._embedding, self._newton, self._rounds = embedding, newton, rounds
        self._rhs, self._trial = embedding.point.blank(), embedding.point.blank()

    def improve(self, direction: Point, sigma: float) -> None:
        """Add correctors to the direction for as long as they lengthen the step."""
        embedding, point, rhs, trial = (
            self._embedding,
            self._embedding.point,
            self._rhs,
            self._trial,
        )
        length = embedding.longest_step(direction, 1.0) if self._rounds else 1.0
        for _ in range(self._rounds):
            if length > LONG_ENOUGH:
                return
            aim = min(1.0, STRETCH * length + EXTRA_LENGTH)
            mu = (1 - aim * (1 - sigma)) * embedding.mu
            band = Band(aim, LOW * mu, HIGH * mu)
            embedding.cones.recentre(point.s, point.z, direction.s, direction.z, band, rhs.s)
            product = (point.tau + aim * direction.tau) * (point.kappa + aim * direction.kappa)
            rhs.kappa = max(min(max(product, band.low), band.high) - product, -band.high)
            self._newton.solve(rhs, trial)
            trial.add(1.0, direction)
            longer = embedding.longest_step(trial, 1.0)
            if not longer > LEAST_GAIN * length:
                return
            direction.assign(trial)
            length = longer
