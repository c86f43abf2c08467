"""Removes the error that regularization and rounding leave in a direction.

Plain iterative refinement crawls once a few pivots are far off. Generalized conjugate residuals
take about one solve for each such pivot, and what they learn serves every direction of the step.
"""

import math
from collections.abc import Callable

from ..linalg._products import dot
from .embedding import Embedding
from .point import Point

MOST_SOLVES = 40
MOST_ENTRIES = 2e7  # of all the corrections kept, which limits their number on large problems
WINDOW, LEAST_GAIN = 8, 0.9  # give up when so many solves do not shrink the error by this factor


class Refinement:
    """Only the two linear equations can be in error; the others hold by construction.

    The error is measured against the residuals that the step is to shrink, or against what would
    disturb the gap, if that is more.
    """

    def __init__(self, embedding: Embedding, solve: Callable[[Point, Point], None]) -> None:
        self._embedding, self._solve = embedding, solve
        self._error = embedding.point.blank()
        self._most = int(min(MOST_SOLVES, max(4, MOST_ENTRIES / len(self._error.all))))
        self._pairs: list[tuple[Point, Point]] = []  # corrections and their orthonormal effects
        self._known = 0
        self._x_weight = self._z_weight = 1.0

    def restart(self) -> None:
        """Begin with a new system."""
        embedding, point = self._embedding, self._embedding.point
        gap = embedding.mu * embedding.degree
        floor = gap * gap / dot(point.all, point.all) + 1e-300
        self._x_weight = 1 / (dot(embedding.rx, embedding.rx) + floor)
        self._z_weight = 1 / (dot(embedding.rz, embedding.rz) + floor)
        self._known = 0

    def refine(self, rhs: Point, direction: Point, accuracy: float) -> float:
        """Improve the direction until its error is within `accuracy`, and return that error."""
        error = self._error
        error.x[:], error.z[:] = rhs.x, rhs.z
        self._embedding.add_equations(-1.0, direction, error.x, error.z)
        sizes = [math.sqrt(self._inner(error, error))]
        if self._known == self._most:
            self._known //= 2
        known = self._known
        for k in range(self._most):
            if not sizes[-1] > accuracy or (k == self._known and not self._learn()):
                break
            correction, effect = self._pairs[k]
            weight = self._inner(error, effect)
            direction.add(weight, correction)
            error.add(-weight, effect)
            sizes.append(math.sqrt(self._inner(error, error)))
            if k + 1 >= known + WINDOW and sizes[-1] > LEAST_GAIN * sizes[-1 - WINDOW]:
                break
        return sizes[-1]

    def _learn(self) -> bool:
        """Solve for the current error, and keep what is new in the answer."""
        if self._known == len(self._pairs):
            self._pairs.append((self._error.blank(), self._error.blank()))
        correction, effect = self._pairs[self._known]
        self._solve(self._error, correction)
        effect.all.fill(0)
        self._embedding.add_equations(1.0, correction, effect.x, effect.z)
        for earlier, its_effect in self._pairs[: self._known]:
            overlap = self._inner(effect, its_effect)
            correction.add(-overlap, earlier)
            effect.add(-overlap, its_effect)
        length = math.sqrt(self._inner(effect, effect))
        if not 0 < length < math.inf:
            return False
        correction.all /= length
        effect.all /= length
        self._known += 1
        return True

    def _inner(self, u: Point, v: Point) -> float:
        return self._x_weight * dot(u.x, v.x) + self._z_weight * dot(u.z, v.z)
