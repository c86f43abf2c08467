"""Removes the error that regularization and rounding leave in a direction.

Plain iterative refinement crawls once a few pivots are far off. Generalized conjugate residuals
take about one solve for each such pivot, and what they learn serves every direction of the step.
"""

import math
from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats, workspace
from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._products import combine, dot

MOST_SOLVES = 40
MOST_ENTRIES = 3e7  # of all the corrections kept, which limits their number on large problems
RELENT, GOOD_ENOUGH = 1.3, 0.1  # each solve eases the accuracy asked for, up to a limit
WINDOW, LEAST_GAIN = 8, 0.9  # give up when so many solves do not shrink the error by this factor


class Refinement:
    """Only the two linear equations can be in error; the others hold by construction.

    The error is measured against the residuals that the step is to shrink, or against what would
    disturb the gap, if that is more. Of the last call, `first_error` is the error that was found,
    and `changed` says whether the direction was.
    """

    def __init__(self, embedding: Embedding, solve: Callable[[Point, Point], None]) -> None:
        self._embedding, self._solve = embedding, solve
        self._rhs = embedding.point.blank()
        self._n = len(self._rhs.x)
        self._error = workspace(self._n + len(self._rhs.z))
        self._most = int(min(MOST_SOLVES, max(3, MOST_ENTRIES / len(self._rhs.all))))
        # Effect k is the weighted left side at the sum of mixes[k, j] times correction j. The
        # effects are orthonormal.
        self._corrections: list[Point] = []
        self._effects: list[Floats] = []
        self._mixes = np.zeros((self._most, self._most))
        self._known = 0
        self._x_weight = self._z_weight = 1.0
        self.first_error, self.changed = 0.0, False

    def restart(self) -> None:
        """Begin with a new system."""
        embedding = self._embedding
        floor = (embedding.mu * embedding.degree / embedding.length) ** 2 + 1e-300
        self._x_weight = (dot(embedding.rx, embedding.rx) + floor) ** -0.5
        self._z_weight = (dot(embedding.rz, embedding.rz) + floor) ** -0.5
        self._known = 0

    def refine(self, rhs: Point, direction: Point, accuracy: float) -> float:
        error, n = self._error, self._n
        self._embedding.left_sides(direction, error[:n], error[n:])
        combine(self._x_weight, rhs.x, -self._x_weight, error[:n], error[:n])
        combine(self._z_weight, rhs.z, -self._z_weight, error[n:], error[n:])
        sizes = [math.sqrt(dot(error, error))]
        self.first_error, self.changed = sizes[0], sizes[0] > accuracy
        if not self.changed:
            return sizes[0]

        if self._known == self._most:
            self._known //= 2
        known, weights = self._known, np.zeros(self._most)
        for k in range(self._most):
            wanted = max(accuracy, min(accuracy * RELENT**k, GOOD_ENOUGH))
            if not sizes[-1] > wanted or (k == self._known and not self._learn()):
                break
            share = dot(error, self._effects[k])
            combine(1.0, error, -share, self._effects[k], error)
            weights += share * self._mixes[k]
            sizes.append(math.sqrt(dot(error, error)))
            if k + 1 >= known + WINDOW and sizes[-1] > LEAST_GAIN * sizes[-1 - WINDOW]:
                break
        for k in range(len(sizes) - 1):
            direction.add(weights[k], self._corrections[k])
        return sizes[-1]

    def _learn(self) -> bool:
        """Solve for the current error, and keep what is new in the answer."""
        k, n, rhs = self._known, self._n, self._rhs
        if k == len(self._effects):
            self._corrections.append(rhs.blank())
            self._effects.append(np.empty_like(self._error))
        np.divide(self._error[:n], self._x_weight, out=rhs.x)
        np.divide(self._error[n:], self._z_weight, out=rhs.z)
        self._solve(rhs, self._corrections[k])
        effect, mix = self._effects[k], self._mixes[k]
        self._embedding.left_sides(self._corrections[k], effect[:n], effect[n:])
        effect[:n] *= self._x_weight
        effect[n:] *= self._z_weight
        mix[:] = np.arange(self._most) == k
        for j in range(k):
            overlap = dot(effect, self._effects[j])
            combine(1.0, effect, -overlap, self._effects[j], effect)
            mix -= overlap * self._mixes[j]
        length = math.sqrt(dot(effect, effect))
        if not 0 < length < math.inf:
            return False
        effect /= length
        mix /= length
        self._known += 1
        return True
