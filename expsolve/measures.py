"""The errors of an answer, on the problem's own data. It shares no code with the iteration.

Each residual is divided by one plus the size of the terms that make it up, so that a large row
cannot hide the error of a small one. That size is capped by the largest entry of the data, so
that a huge, cancelling answer cannot hide one either.
"""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Mask, largest
from .domain import Domain
from .forms import Vectors
from .problem import Problem
from .result import Errors
from .violations import cone_violations

ROUNDING = 4 * float(np.finfo(float).eps)  # of a sum, relative to the size of its terms


class Optimality(NamedTuple):
    objective: float
    dual_objective: float
    errors: Errors


class Measures:
    """Multipliers have the signs of minimization here, whatever the problem's sense."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sense = -1.0 if problem.maximize else 1.0
        self._c = self._sense * problem.c
        self._A, self._sizes = problem.A, abs(problem.A)
        self._At, self._sizes_t = self._A.T, self._sizes.T

    def optimality(self, answer: Vectors) -> Optimality:
        problem, x, y, s = self._problem, answer.x, answer.y, answer.s
        Ax, terms = self._A @ x, self._sizes @ np.abs(x) + np.abs(problem.b)
        binding = _binds(problem.rows)
        cap = max(
            largest(Ax[binding]), largest(problem.b[binding]), largest(x[_binds(problem.variables)])
        )
        outside_rows = _outside(problem.rows, Ax + problem.b, terms)
        outside_variables = _outside(problem.variables, x, np.abs(x))
        primal = max(
            _relative(outside_rows, _over_cones(problem.rows, terms), cap),
            _relative(outside_variables, _over_cones(problem.variables, np.abs(x)), cap),
        )

        terms, cap = self._sizes_t @ np.abs(y) + np.abs(s) + np.abs(self._c), largest(self._c)
        residual, curvature = self._c - self._At @ y - s, 0.0
        if problem.Q is not None:
            Qx = self._sense * (problem.Q @ x)
            residual, curvature = residual + Qx, _sum(x * Qx) / 2
            terms, cap = terms + abs(problem.Q) @ np.abs(x), max(cap, largest(Qx))
        dual = max(
            _relative(np.abs(residual) - ROUNDING * terms, terms, cap),
            _relative(_outside_dual(problem.rows, y), _over_cones(problem.rows, np.abs(y)), cap),
            _relative(_outside_dual(problem.variables, s), terms, cap),
        )

        value, bound = _sum(self._c * x) + curvature, _sum(self._dual_terms(y, s)) - curvature
        offset = self._sense * problem.offset
        gap = abs(value - bound) / (1 + min(abs(value), abs(value + offset)))
        return Optimality(
            self._sense * (value + offset),
            self._sense * (bound + offset),
            Errors(*map(_nan_is_infinite, (primal, dual, gap))),
        )

    def infeasibility(self, answer: Vectors) -> tuple[float, float]:
        """The dual objective of a ray (y, s), and the ray's error once that is scaled to 1."""
        problem, y, s = self._problem, answer.y, answer.s
        slip = max(
            largest(self._At @ y + s),
            largest(_outside_dual(problem.rows, y)),
            largest(_outside_dual(problem.variables, s)),
        )
        size = max(largest(self._sizes_t @ np.abs(y)), largest(y), largest(s))
        return _ray_error(self._dual_terms(y, s), slip, size)

    def unboundedness(self, answer: Vectors) -> tuple[float, float]:
        """The objective's gain along a ray x, and the ray's error once that is scaled to 1."""
        problem, x = self._problem, answer.x
        slip = max(
            largest(_outside(_directions(problem.rows), self._A @ x, 0 * problem.b)),
            largest(_outside(_directions(problem.variables), x, 0 * x)),
            0.0 if problem.Q is None else largest(problem.Q @ x),
        )
        return _ray_error(-self._c * x, slip, max(largest(self._sizes @ np.abs(x)), largest(x)))

    def _dual_terms(self, y: Floats, s: Floats) -> Floats:
        problem = self._problem
        return np.concatenate(
            [
                (_limits_pressed(problem.rows, y) - problem.b) * y,
                _limits_pressed(problem.variables, s) * s,
            ]
        )


def _ray_error(gains: Floats, slip: float, size: float) -> tuple[float, float]:
    """With large data a ray is tiny and so is its slip; hence the slip counts against its size."""
    gain = _sum(gains)
    if not gain > ROUNDING * _sum(np.abs(gains)):
        return gain, math.inf
    return gain, _nan_is_infinite(slip / min(gain, size))


def _sum(values: Floats) -> float:
    return float(values.sum())


def _nan_is_infinite(error: float) -> float:
    return math.inf if math.isnan(error) else error


def _relative(violations: Floats, terms: Floats, cap: float) -> float:
    return float((violations / (1 + np.minimum(terms, cap))).max(initial=0.0))


def _binds(domain: Domain) -> Mask:
    binds = (domain.lower > -np.inf) | (domain.upper < np.inf)
    binds[domain.cones.members] = True
    return binds


def _directions(domain: Domain) -> Domain:
    """The directions in which the domain has no end."""
    lower, upper = (np.where(np.isfinite(v), 0, v) for v in (domain.lower, domain.upper))
    return Domain(lower, upper, domain.cones)


def _over_cones(domain: Domain, sizes: Floats) -> Floats:
    """The sizes, with each member of a cone given the largest of its cone."""
    cones, sizes = domain.cones, sizes.copy()
    if len(cones):
        most = np.maximum.reduceat(sizes[cones.members], cones.starts[:-1])
        sizes[cones.members] = np.repeat(most, cones.sizes)
    return sizes


def _outside(domain: Domain, values: Floats, terms: Floats) -> Floats:
    """How far each entry, or its cone, is outside the domain, beyond the rounding of `terms`."""
    outside, cones = np.maximum(domain.lower - values, values - domain.upper), domain.cones
    of_cones = np.repeat(cone_violations(cones, values, dual=False), cones.sizes)
    outside[cones.members] = np.maximum(outside[cones.members], of_cones)
    return np.maximum(outside - ROUNDING * terms, 0)


def _outside_dual(domain: Domain, multipliers: Floats) -> Floats:
    """A multiplier may be positive only at a lower limit, and negative only at an upper one."""
    pressed, cones = np.where(multipliers > 0, domain.lower, domain.upper), domain.cones
    outside = np.where(np.isfinite(pressed), 0, np.abs(multipliers))
    outside[cones.members] = np.repeat(cone_violations(cones, multipliers, dual=True), cones.sizes)
    return outside


def _limits_pressed(domain: Domain, multipliers: Floats) -> Floats:
    pressed = np.where(multipliers > 0, domain.lower, domain.upper)
    return np.where(np.isfinite(pressed), pressed, 0)
