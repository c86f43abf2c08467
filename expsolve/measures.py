"""The errors of an answer, on the problem's own data. It shares no code with the iteration.

Each residual is divided by one plus the size of the terms that make it up, so that a large row
cannot hide the error of a small one. That size is capped by the largest entry of the data, so
that a huge, cancelling answer cannot hide one either.
"""

import math
from typing import NamedTuple

import numpy as np

from ._entrywise import beyond_limits, over_cones, press_limits, product, raise_members, relative
from .arrays import Floats, largest
from .domain import Cones, Domain, binding
from .forms import Vectors
from .problem import Problem
from .result import Errors
from .violations import cone_violations

ROUNDING = 4 * float(np.finfo(float).eps)  # of a sum, relative to the size of its terms


class Optimality(NamedTuple):
    objective: float
    dual_objective: float
    errors: Errors


class _DualSide(NamedTuple):
    """What the multipliers amount to, apart from the objective."""

    gradient: Floats  # A'y + s, with each quadratic row as its tangent plane
    terms: Floats  # the size of that sum
    gains: Floats  # the terms of the dual objective
    outside_rows: Floats
    row_sizes: Floats
    outside_variables: Floats


class Measures:
    """Multipliers have the signs of minimization here, whatever the problem's sense."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sense = -1.0 if problem.maximize else 1.0
        self._c = self._sense * problem.c
        self._curvature = None
        if problem.quadratic_rows is not None:
            from .curvature import Curvature

            self._curvature = Curvature(problem.quadratic_rows, problem.rows)

    def optimality(self, answer: Vectors) -> Optimality:
        problem, x = self._problem, answer.x
        Qx = None if problem.Q is None else self._sense * (problem.Q @ x)
        quadratic = 0.0 if Qx is None else _sum(x * Qx) / 2
        gain, dual_error = self._dual_gain_and_error(answer, Qx)
        value, bound = _sum(self._c * x) + quadratic, gain - quadratic
        offset = self._sense * problem.offset
        gap = abs(value - bound) / (1 + min(abs(value), abs(value + offset)))
        return Optimality(
            self._sense * (value + offset),
            self._sense * (bound + offset),
            Errors(self._primal_error(x), dual_error, _worst(gap)),
        )

    def infeasibility(self, answer: Vectors) -> tuple[float, float]:
        """The dual objective of a ray (y, s), and the ray's error once that is scaled to 1.

        Where limits cross, equal multipliers on the two gain without end, and their signed sum
        is zero. So the gain is infinite, and dividing by it leaves the exact certificate: zeros.
        """
        if limits_cross(self._problem):
            return math.inf, 0.0
        side = self._dual_side(answer)
        residual = np.maximum(np.abs(side.gradient) - ROUNDING * side.terms, 0)
        slip = _worst(*map(largest, (residual, side.outside_rows, side.outside_variables)))
        parts = (side.terms - np.abs(answer.s), answer.y, answer.s, answer.s_cone)
        return _ray_error(side.gains, slip, max(largest(v) for v in parts if v is not None))

    def unboundedness(self, answer: Vectors) -> tuple[float, float]:
        """The objective's gain along a ray x, and the ray's error once that is scaled to 1."""
        problem, x = self._problem, answer.x
        Ax, terms = product(problem.A, x)
        slip = _worst(
            largest(_outside(_directions(problem.rows), Ax, over_cones(problem.rows.cones, terms))),
            largest(_outside(_directions(problem.variables), x, 0 * x)),
            0.0 if problem.Q is None else largest(problem.Q @ x),
            0.0 if self._curvature is None else self._curvature.ray_slip(x, Ax),
        )
        return _ray_error(-self._c * x, slip, max(largest(terms), largest(x)))

    def _primal_error(self, x: Floats) -> float:
        problem, sizes = self._problem, np.abs(x)
        rows, variables = problem.rows, problem.variables
        Ax, terms = product(problem.A, x)
        terms += np.abs(problem.b)
        binds = binding(rows)
        cap = max(map(largest, (Ax[binds], problem.b[binds], x[binding(variables)])))
        values, of_conic_rows = Ax + problem.b, 0.0
        if self._curvature is not None:
            quadratic, its_terms = self._curvature.values(x)
            values, terms = values + quadratic, terms + its_terms
            outside, cone_sizes = self._curvature.outside_cones(x)
            cap = max(cap, largest(quadratic), largest(cone_sizes))
            of_conic_rows = relative(outside, cone_sizes, cap)
        return _worst(
            relative(_outside(rows, values, terms), over_cones(rows.cones, terms), cap),
            relative(_outside(variables, x, sizes), over_cones(variables.cones, sizes), cap),
            of_conic_rows,
        )

    def _dual_gain_and_error(self, answer: Vectors, Qx: Floats | None) -> tuple[float, float]:
        side, cap, Q = self._dual_side(answer), largest(self._c), self._problem.Q
        residual, terms = self._c - side.gradient, side.terms + np.abs(self._c)
        if Q is not None and Qx is not None:
            residual += Qx
            terms += abs(Q) @ np.abs(answer.x)
            cap = max(cap, largest(Qx))
        return _sum(side.gains), _worst(
            relative(np.abs(residual) - ROUNDING * terms, terms, cap),
            relative(side.outside_rows, side.row_sizes, cap),
            relative(side.outside_variables, terms, cap),
        )

    def _dual_side(self, answer: Vectors) -> _DualSide:
        problem, y, s = self._problem, answer.y, answer.s
        outside_rows, row_gains = _pressed(problem.rows, y, None)
        outside_variables, variable_gains = _pressed(problem.variables, s, answer.s_cone)
        gradient, terms = product(problem.A, y, transposed=True)
        gradient += s
        terms += np.abs(s)
        row_sizes = over_cones(problem.rows.cones, np.abs(y))
        gains = [row_gains, -problem.b * y, variable_gains]
        if (curvature := self._curvature) is not None:
            t = curvature.tangents(answer.x, answer.tangents)
            turn, its_terms = curvature.gradient(y, t, len(s))
            gradient, terms = gradient + turn, terms + its_terms
            outside, cone_sizes = curvature.outside_dual_cones(y, t)
            outside_rows = np.concatenate([outside_rows, outside])
            row_sizes = np.concatenate([row_sizes, cone_sizes])
            gains.append(curvature.dual_terms(y, t))
        return _DualSide(
            gradient, terms, np.concatenate(gains), outside_rows, row_sizes, outside_variables
        )


def limits_cross(problem: Problem) -> bool:
    """Whether a lower limit is above its upper one, which proves the problem infeasible."""
    return any((domain.lower > domain.upper).any() for domain in (problem.rows, problem.variables))


def _ray_error(gains: Floats, slip: float, size: float) -> tuple[float, float]:
    """With large data a ray is tiny and so is its slip; hence the slip counts against its size."""
    gain = _sum(gains)
    if not gain > ROUNDING * _sum(np.abs(gains)):
        return gain, math.inf
    return gain, _worst(slip / min(gain, size))


def _sum(values: Floats) -> float:
    return float(values.sum())


def _worst(*errors: float) -> float:
    """The largest, with NaN as infinite: `max` alone would pass over it."""
    return math.inf if any(map(math.isnan, errors)) else max(errors)


def _directions(domain: Domain) -> Domain:
    """The directions in which the domain has no end."""
    lower, upper = (np.where(np.isfinite(v), 0, v) for v in (domain.lower, domain.upper))
    return Domain(lower, upper, domain.cones)


def _outside(domain: Domain, values: Floats, terms: Floats) -> Floats:
    """How far each entry, or its cone, is outside the domain, beyond the rounding of `terms`."""
    outside = beyond_limits(domain, values)
    _include_cones(outside, domain.cones, values, dual=False)
    outside -= ROUNDING * terms
    return np.maximum(outside, 0, out=outside)


def _pressed(domain: Domain, multipliers: Floats, in_cones: Floats | None) -> tuple[Floats, Floats]:
    """How far each multiplier is from being allowed, and its term of the dual objective.

    `in_cones` is the part that belongs to the dual cones, by default all that their members have.
    The rest may be positive only at a lower limit, and negative only at an upper one.
    """
    cones, conic = domain.cones, multipliers if in_cones is None else in_cones
    outside, gains = press_limits(domain, multipliers, conic)
    if in_cones is not None:
        stray = np.abs(in_cones)
        stray[cones.members] = 0
        outside = np.maximum(outside, stray)
    _include_cones(outside, cones, conic, dual=True)
    return outside, gains


def _include_cones(outside: Floats, cones: Cones, values: Floats, dual: bool) -> None:
    """Raise each member's entry of `outside` to the violation of its cone."""
    if len(cones):
        raise_members(cones, cone_violations(cones, values, dual), outside)
