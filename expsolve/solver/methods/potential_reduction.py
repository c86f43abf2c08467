"""Potential reduction: Algorithm 1 of Akle Serrano's thesis, the steepest descent of `Psi`."""

from ...embedding._point import Point
from .descent import Descent
from .method import Step

ARMIJO, SHRINK = 0.25, 0.5


class PotentialReduction(Descent):
    pace = 1.0

    def step(self) -> Step:
        embedding = self.embedding
        if not self.descend(barrier=1.0):
            return Step()
        before = embedding.potential(embedding.point)

        def falls(end: Point, length: float) -> bool:
            return embedding.potential(end) <= before - ARMIJO * length * self.decrement**2

        return self.advance(self.backtrack(falls, SHRINK), embedding.degree / embedding.rho)
