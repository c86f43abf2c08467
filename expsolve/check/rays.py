"""The errors of a certificate, on the problem's own data.

A ray with an error of t is exact for a problem whose entries each differ from the stated ones by
at most t, relatively. For that, each residual is weighed against its own terms and nothing else.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Mask, largest
from ..domain import Cones, Domain, Kind
from ..problem import Problem
from ._entrywise import product, relative
from .vectors import Vectors
from .violations import ROUNDING, Box, outside, pressed

MOST_CLEARINGS = 30
IDLE = 1e-4  # of the error allowed: a sum this small is not worth what its limit would cost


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

    def __init__(self, problem: Problem) -> None:
        self._problem, self._curvature = problem, None
        if problem.quadratic_rows is not None:
            from .curvature import Curvature

            self._curvature = Curvature(problem.quadratic_rows, problem.rows)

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

    def __init__(self, problem: Problem, blur: Floats | None = None) -> None:
        """`blur` has, for each multiplier y, a size whose rounding it carries."""
        super().__init__(problem)
        self._blur = np.zeros(len(problem.b)) if blur is None else ROUNDING * blur

    def _sides(self, ray: Ray) -> tuple[Floats, Floats]:
        return ray.vectors.y, ray.vectors.s if ray.vectors.s_cone is None else ray.vectors.s_cone

    def trimmed(self, vectors: Vectors, tol: float) -> Vectors:
        faint = tol * max(largest(vectors.y), largest(vectors.s))
        vectors = self.without(vectors, np.abs(vectors.y) <= faint, tol)
        s = self.balanced(vectors, tol).s
        return vectors._replace(s=np.where(np.abs(s - vectors.s) <= faint, s, vectors.s))

    def measure(self, vectors: Vectors, tol: float) -> tuple[Ray, Mask]:
        problem, y, s, curvature = self._problem, vectors.y, vectors.s, self._curvature
        if limits_cross(problem):
            # Equal multipliers on the two limits gain without end, and their signed sum is zero.
            # Dividing by that gain leaves the exact certificate: zeros.
            return Ray(vectors, math.inf, math.inf, 0.0), np.zeros(len(y), bool)
        gradient, terms = self._gradient(vectors)
        blur = ROUNDING * np.abs(y) + self._blur
        slack = ROUNDING * terms + product(problem.A, blur, transposed=True)[1]
        of_rows, row_gains = pressed(problem.rows, Box(y, np.abs(y), blur))
        of_columns, gains = pressed(problem.variables, Box(s, terms, slack), vectors.s_cone)
        of_columns = np.maximum(of_columns, relative(np.abs(gradient + s), terms, slack))
        all_gains = [row_gains - problem.b * y, gains]
        if curvature is not None:
            t = curvature.tangents(vectors.x, vectors.tangents)
            of_rows += curvature.outside_dual_cones(y, t, 0 * terms)
            all_gains.append(curvature.dual_terms(y, t))
        culprits = (of_rows > tol) | _meets(problem.A, of_columns > tol)
        return _ray(vectors, np.concatenate(all_gains), of_rows, of_columns), culprits & (y != 0)

    def without(self, vectors: Vectors, entries: Mask, tol: float) -> Vectors:
        touched = _meets(self._problem.A, entries, transposed=True)
        vectors = vectors._replace(y=np.where(entries, 0, vectors.y))
        return vectors._replace(s=np.where(touched, self.balanced(vectors, tol).s, vectors.s))

    def balanced(self, vectors: Vectors, tol: float) -> Vectors:
        """With the s that suits y."""
        gradient, terms = self._gradient(vectors)
        s, variables = -gradient, self._problem.variables
        conic = np.zeros(len(s))
        members = variables.cones.members
        conic[members] = (s if vectors.s_cone is None else vectors.s_cone)[members]
        rest = s - conic
        limit = np.where(rest > 0, variables.lower, variables.upper)
        idle = np.isinf(limit) | ((np.abs(rest) <= tol * IDLE * terms) & (limit * rest < 0))
        return vectors._replace(s=np.where(idle, conic, s))

    def _gradient(self, vectors: Vectors) -> tuple[Floats, Floats]:
        """`A'y`, with each quadratic row as its tangent plane, and the size of its terms."""
        gradient, terms = product(self._problem.A, vectors.y, transposed=True)
        if self._curvature is not None:
            t = self._curvature.tangents(vectors.x, vectors.tangents)
            turn, its_terms = self._curvature.gradient(vectors.y, t, len(terms))
            gradient, terms = gradient + turn, terms + its_terms
        return gradient, terms if vectors.s_cone is None else terms + np.abs(vectors.s_cone)


class Unboundedness(Rays):
    """A direction x that no constraint ends, along which the objective is linear and improves."""

    def _sides(self, ray: Ray) -> tuple[Floats, Floats]:
        return product(self._problem.A, ray.vectors.x)[0], ray.vectors.x

    def trimmed(self, vectors: Vectors, tol: float) -> Vectors:
        return self.without(vectors, np.abs(vectors.x) <= tol * largest(vectors.x), tol)

    def measure(self, vectors: Vectors, tol: float) -> tuple[Ray, Mask]:
        problem, x, sizes = self._problem, vectors.x, np.abs(vectors.x)
        Ax, terms = product(problem.A, x)
        of_rows = outside(_directions(problem.rows), Box(Ax, terms, ROUNDING * terms))
        of_columns = outside(_directions(problem.variables), Box(x, sizes, ROUNDING * sizes))
        blamed = _meets(problem.A, of_rows > tol, transposed=True)
        errors = [of_rows, of_columns]
        if problem.Q is not None:
            Qx, terms = product(problem.Q, x)
            errors.append(relative(np.abs(Qx), terms, ROUNDING * terms))
            blamed |= _meets(problem.Q, errors[-1] > tol)
        if self._curvature is not None:
            of_columns += self._curvature.bends(x) + self._curvature.outside_cones(x, sizes)
        gains = (problem.c if problem.maximize else -problem.c) * x
        return _ray(vectors, gains, *errors), ((of_columns > tol) | blamed) & (x != 0)

    def without(self, vectors: Vectors, entries: Mask, tol: float) -> Vectors:
        return vectors._replace(x=np.where(entries, 0, vectors.x))


def limits_cross(problem: Problem) -> bool:
    """Whether a lower limit is above its upper one, which proves the problem infeasible."""
    return any((domain.lower > domain.upper).any() for domain in (problem.rows, problem.variables))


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


def _meets(matrix: sp.csr_array, columns: Mask, transposed: bool = False) -> Mask:
    """The rows that have an entry in one of these columns."""
    return product(matrix, columns.astype(float), transposed)[1] > 0


def _ray(vectors: Vectors, gains: Floats, *errors: Floats) -> Ray:
    gain, size = float(gains.sum()), float(np.abs(gains).sum())
    margin = gain / size if 0 < size < math.inf else 0.0
    return Ray(vectors, gain, margin, max(map(largest, errors)))


def _directions(domain: Domain) -> Domain:
    """The directions in which the domain has no end."""
    lower, upper = (np.where(np.isfinite(v), 0, v) for v in (domain.lower, domain.upper))
    return Domain(lower, upper, domain.cones)
