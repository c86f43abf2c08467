"""Random problems `min c'x, A x = b, x in K`, after Akle Serrano's thesis, section 10.3.

K is `size` blocks of four cones with three members each. Every problem is built around points
strictly inside K and its dual, so that its status survives the rounding of its data.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from numpy.random import Generator

from ..base.arrays import Floats
from ..domain import Cone
from ..problem import Problem
from .band import random_band

MIXED = ("Q", "Q", "EXP", "EXP")
SYMMETRIC = ("Q", "Q", "L+", "L+")
_ROW_LENGTH = 30  # with a row for every ten columns, no column is empty


def solvable(rng: Generator, size: int, block: Sequence[str] = MIXED) -> Problem:
    """Both the problem and its dual are strictly feasible."""
    draw = _Draw(rng, size, block)
    A = draw.matrix()
    return draw.problem(draw.bounded_cost(A), A, A @ draw.point())


def infeasible(rng: Generator, size: int, block: Sequence[str] = MIXED) -> Problem:
    """Some y has `-A'y` inside the dual cone and `b'y > 0`. The dual is strictly feasible."""
    draw = _Draw(rng, size, block)
    A = draw.matrix()
    y = rng.choice([-1.0, 1.0], A.shape[0]) * rng.uniform(0.5, 1.5, A.shape[0])
    A = _steered(A.T.tocsr(), y, -draw.dual_point()).T.tocsr()
    return draw.problem(draw.bounded_cost(A), A, draw.vector_along(y))


def unbounded(rng: Generator, size: int, block: Sequence[str] = MIXED) -> Problem:
    """Some ray inside the cone has `A ray = 0` and `c'ray < 0`. The problem is feasible."""
    draw = _Draw(rng, size, block)
    ray = draw.point()
    A = _steered(draw.matrix(), ray, 0.0)
    return draw.problem(draw.vector_along(-ray), A, A @ draw.point())


class _Draw:
    """The random parts of one problem."""

    def __init__(self, rng: Generator, size: int, block: Sequence[str]) -> None:
        self._rng, self._size, self._block = rng, size, block

    def matrix(self) -> sp.csr_array:
        n = 3 * len(self._block) * self._size
        return random_band(self._rng, n // 10, n, _ROW_LENGTH)

    def point(self) -> Floats:
        return np.hstack([self._inside(cone) for cone in self._block]).ravel()

    def dual_point(self) -> Floats:
        duals = ["EXP*" if cone == "EXP" else cone for cone in self._block]
        return np.hstack([self._inside(cone) for cone in duals]).ravel()

    def bounded_cost(self, A: sp.csr_array) -> Floats:
        return A.T @ self._rng.standard_normal(A.shape[0]) + self.dual_point()

    def vector_along(self, direction: Floats) -> Floats:
        """A normal vector, moved so that its projection on `direction` is `direction`."""
        vector = self._rng.standard_normal(len(direction))
        # Unlike a BLAS product, these sums do not depend on the number of threads.
        return vector + (1 - (vector * direction).sum() / (direction**2).sum()) * direction

    def problem(self, c: Floats, A: sp.csr_array, b: Floats) -> Problem:
        return Problem(c, A, -b, variables=[Cone(name, 3) for name in self._block] * self._size)

    def _inside(self, cone: str) -> Floats:
        """A row for each block, strictly inside this cone."""
        margin, positive = self._rng.uniform(0.5, 1.5, (2, self._size))
        u, v = self._rng.uniform(-1, 1, (2, self._size))
        if cone == "L+":
            return np.column_stack([margin, positive, np.exp(u)])
        if cone == "Q":
            return np.column_stack([np.hypot(u, v) + margin, u, v])
        head = positive * np.exp(u / positive) + margin
        return np.column_stack(
            [head, positive, u] if cone == "EXP" else [head / np.e, -u, -positive]
        )


def _steered(A: sp.csr_array, v: Floats, target: Floats | float) -> sp.csr_array:
    """The nearest matrix that has the pattern of A and takes v to `target`."""
    on_pattern = sp.csr_array((v[A.indices], A.indices, A.indptr), A.shape)
    return A + sp.diags_array((target - A @ v) / (on_pattern @ v)) @ on_pattern
