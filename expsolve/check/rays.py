"""The errors of a certificate, on the problem's own data.

A ray with an error of t is exact for a problem whose entries each differ from the stated ones by
at most t, relatively. For that, each residual is weighed against its own terms and nothing else.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, Mask, largest
from ..domain import Cones, Kind
from ._entrywise import ROUNDING
from ._plain import Plain
from ._rays import measure_infeasibility, measure_unboundedness, suited_s
from .vectors import Vectors

MOST_CLEARINGS = 30


class Ray(NamedTuple):
    vectors: Vectors
    gain: float  # of the objective along it
    margin: float  # the relative change in the data that would undo the gain
    error: float

    def proves(self, tol: float) -> bool:
        return self.error <= tol < self.margin

    def gains_surely(self) -> bool:
        """Whether the gain, however small, is more than the error and rounding could make."""
        return self.margin > 100 * self.error + 10 * ROUNDING


class Rays(ABC):
    """The check of one kind of certificate."""

    def __init__(self, problem: Plain) -> None:
        self._problem = problem

    def cleared(self, vectors: Vectors, tol: float) -> Ray:
        """The ray without the entries that only vanish, if that makes it exact.

        A sum of such entries is wrong by as much as it is large. They go, and then those that
        they had balanced. Whatever is left is checked anew, so clearing too much proves nothing.
        """
        given, culprits = self.measure(vectors, tol)
        ray = given
        for _ in range(MOST_CLEARINGS):
            if ray.error <= tol or not ray.gain > 0 or not culprits.any():
                break
            ray, culprits = self.measure(self.without(ray.vectors, culprits, tol), tol)
        return ray if ray.error <= tol and ray.gain > 0 else given

    def resolves_squares(self, ray: Ray) -> bool:
        """Whether the error is small beside every square that a second-order cone may stand for.

        In `(t + 1, t - 1, 2 x)` with a huge t, the least change of the entries changes the square
        entirely. `Restatement` sees to that, unless equations come between the cone and t.
        """
        problem = self._problem
        if not problem.has(Kind.SECOND_ORDER):
            return True
        sides = zip((problem.rows.cones, problem.variables.cones), self._sides(ray), strict=True)
        return min(_least_square(*side) for side in sides) > 100 * (ray.error + ROUNDING)

    @abstractmethod
    def _sides(self, ray: Ray) -> tuple[Floats, Floats]:
        """What lies in the cones of the rows, and in those of the variables."""

    def balanced(self, vectors: Vectors, tol: float) -> Vectors:
        """With the parts that follow from the others made to suit them."""
        return vectors

    @abstractmethod
    def trimmed(self, vectors: Vectors, tol: float) -> Vectors:
        """Without what is below `tol` beside the ray's largest entry."""

    @abstractmethod
    def measure(self, vectors: Vectors, tol: float) -> tuple[Ray, Mask]:
        """The ray as it is, and the entries that have a part in an error above `tol`."""

    @abstractmethod
    def without(self, vectors: Vectors, entries: Mask, tol: float) -> Vectors:
        """With zeros for these entries."""


class Infeasibility(Rays):
    """Multipliers with `A'y + s = 0` and a positive dual objective."""

    def __init__(self, problem: Plain, blur: Floats | None = None) -> None:
        """`blur` has, for each multiplier y, a size whose rounding it carries."""
        super().__init__(problem)
        self._blur = blur

    def _sides(self, ray: Ray) -> tuple[Floats, Floats]:
        return ray.vectors.y, ray.vectors.s if ray.vectors.s_cone is None else ray.vectors.s_cone

    def trimmed(self, vectors: Vectors, tol: float) -> Vectors:
        faint = tol * max(largest(vectors.y), largest(vectors.s))
        vectors = self.without(vectors, np.abs(vectors.y) <= faint, tol)
        s = self.balanced(vectors, tol).s
        return vectors._replace(s=np.where(np.abs(s - vectors.s) <= faint, s, vectors.s))

    def measure(self, vectors: Vectors, tol: float) -> tuple[Ray, Mask]:
        if self._problem.limits_cross:
            # Equal multipliers on the two limits gain without end, and their signed sum is zero.
            # Dividing by that gain leaves the exact certificate: zeros.
            return Ray(vectors, math.inf, math.inf, 0.0), np.zeros(len(vectors.y), bool)
        gain, margin, error, culprits = measure_infeasibility(
            self._problem, vectors, self._blur, tol
        )
        return Ray(vectors, gain, margin, error), culprits

    def without(self, vectors: Vectors, entries: Mask, tol: float) -> Vectors:
        vectors = vectors._replace(y=np.where(entries, 0, vectors.y))
        return vectors._replace(s=suited_s(self._problem, vectors, tol, entries))

    def balanced(self, vectors: Vectors, tol: float) -> Vectors:
        return vectors._replace(s=suited_s(self._problem, vectors, tol))


class Unboundedness(Rays):
    """A direction x that no constraint ends, along which the objective is linear and improves."""

    def _sides(self, ray: Ray) -> tuple[Floats, Floats]:
        return self._problem.A.times(ray.vectors.x), ray.vectors.x

    def trimmed(self, vectors: Vectors, tol: float) -> Vectors:
        return self.without(vectors, np.abs(vectors.x) <= tol * largest(vectors.x), tol)

    def measure(self, vectors: Vectors, tol: float) -> tuple[Ray, Mask]:
        gain, margin, error, culprits = measure_unboundedness(self._problem, vectors, tol)
        return Ray(vectors, gain, margin, error), culprits

    def without(self, vectors: Vectors, entries: Mask, tol: float) -> Vectors:
        return vectors._replace(x=np.where(entries, 0, vectors.x))


def _least_square(cones: Cones, values: Floats) -> float:
    """Of the other tails beside the head, in second-order cones where one tail matches the head."""
    cones = cones.select(cones.kinds == Kind.SECOND_ORDER)
    if not len(cones):
        return math.inf
    firsts, entries = cones.starts[:-1], values[cones.members]
    squares = (entries / entries[firsts].repeat(cones.sizes)) ** 2
    matching = squares > 0.99
    rest = np.add.reduceat(np.where(matching, 0, squares), firsts)
    lopsided = (np.add.reduceat(matching, firsts, dtype=int) > 1) & (rest > (10 * ROUNDING) ** 2)
    return float(rest[lopsided].min(initial=np.inf))
