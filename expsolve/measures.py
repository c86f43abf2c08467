"""The errors of an answer, on the problem's own data. It shares no code with the iteration.

Each residual is divided by one plus the size of the terms that make it up, so that a large row
cannot hide the error of a small one. That size is capped by the largest entry of the data, so
that a huge, cancelling answer cannot hide one either.
"""

import math
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Mask, largest
from .domain import Cones, Domain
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
        A = problem.A
        self._entries = np.arange(A.shape[0]).repeat(A.indptr[1:] - A.indptr[:-1]), A.indices
        self._curvature = None
        if problem.quadratic_rows is not None:
            from .curvature import Curvature

            self._curvature = Curvature(problem.quadratic_rows, problem.rows)

    def optimality(self, answer: Vectors) -> Optimality:
        problem, x, side = self._problem, answer.x, self._dual_side(answer)
        residual, terms = self._c - side.gradient, side.terms + np.abs(self._c)
        cap, quadratic = largest(self._c), 0.0
        if problem.Q is not None:
            Qx = self._sense * (problem.Q @ x)
            residual, quadratic = residual + Qx, _sum(x * Qx) / 2
            terms, cap = terms + abs(problem.Q) @ np.abs(x), max(cap, largest(Qx))
        dual = _worst(
            _relative(np.abs(residual) - ROUNDING * terms, terms, cap),
            _relative(side.outside_rows, side.row_sizes, cap),
            _relative(side.outside_variables, terms, cap),
        )

        value, bound = _sum(self._c * x) + quadratic, _sum(side.gains) - quadratic
        offset = self._sense * problem.offset
        gap = abs(value - bound) / (1 + min(abs(value), abs(value + offset)))
        return Optimality(
            self._sense * (value + offset),
            self._sense * (bound + offset),
            Errors(self._primal_error(x), dual, _worst(gap)),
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
        Ax, terms = self._product(x)
        slip = _worst(
            largest(_outside(_directions(problem.rows), Ax, _over_cones(problem.rows, terms))),
            largest(_outside(_directions(problem.variables), x, 0 * x)),
            0.0 if problem.Q is None else largest(problem.Q @ x),
            0.0 if self._curvature is None else self._curvature.ray_slip(x, Ax),
        )
        return _ray_error(-self._c * x, slip, max(largest(terms), largest(x)))

    def _product(self, v: Floats, transposed: bool = False) -> tuple[Floats, Floats]:
        """A v or A'v, and the sum of the magnitudes of each entry's terms."""
        A = self._problem.A
        own, other = self._entries[::-1] if transposed else self._entries
        terms, length = A.data * v[other], A.shape[transposed]
        sums, sizes = (np.bincount(own, t, length).astype(float) for t in (terms, np.abs(terms)))
        return sums, sizes

    def _primal_error(self, x: Floats) -> float:
        problem, sizes = self._problem, np.abs(x)
        rows, variables = problem.rows, problem.variables
        Ax, terms = self._product(x)
        terms += np.abs(problem.b)
        binding = _binds(rows)
        cap = max(map(largest, (Ax[binding], problem.b[binding], x[_binds(variables)])))
        values, of_conic_rows = Ax + problem.b, 0.0
        if self._curvature is not None:
            quadratic, its_terms = self._curvature.values(x)
            values, terms = values + quadratic, terms + its_terms
            outside, cone_sizes = self._curvature.outside_cones(x)
            cap = max(cap, largest(quadratic), largest(cone_sizes))
            of_conic_rows = _relative(outside, cone_sizes, cap)
        return _worst(
            _relative(_outside(rows, values, terms), _over_cones(rows, terms), cap),
            _relative(_outside(variables, x, sizes), _over_cones(variables, sizes), cap),
            of_conic_rows,
        )

    def _dual_side(self, answer: Vectors) -> _DualSide:
        problem, y, s, y_sizes = self._problem, answer.y, answer.s, np.abs(answer.y)
        outside_rows, row_gains = _pressed(problem.rows, y, None)
        outside_variables, variable_gains = _pressed(problem.variables, s, answer.s_cone)
        gradient, terms = self._product(y, transposed=True)
        gradient, terms = gradient + s, terms + np.abs(s)
        row_sizes = _over_cones(problem.rows, y_sizes)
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
    outside = np.maximum(domain.lower - values, values - domain.upper)
    _include_cones(outside, domain.cones, values, dual=False)
    return np.maximum(outside - ROUNDING * terms, 0)


def _pressed(domain: Domain, multipliers: Floats, in_cones: Floats | None) -> tuple[Floats, Floats]:
    """How far each multiplier is from being allowed, and its term of the dual objective.

    `in_cones` is the part that belongs to the dual cones, by default all that their members have.
    The rest may be positive only at a lower limit, and negative only at an upper one.
    """
    cones, rest = domain.cones, multipliers.copy()
    conic = multipliers if in_cones is None else in_cones
    rest[cones.members] -= conic[cones.members]
    limits = np.where(rest > 0, domain.lower, domain.upper)
    exists = np.isfinite(limits)
    outside = np.where(exists, 0, np.abs(rest))
    if in_cones is not None:
        stray = np.abs(in_cones)
        stray[cones.members] = 0
        outside = np.maximum(outside, stray)
    _include_cones(outside, cones, conic, dual=True)
    return outside, np.where(exists, limits, 0) * rest


def _include_cones(outside: Floats, cones: Cones, values: Floats, dual: bool) -> None:
    """Raise each member's entry of `outside` to the violation of its cone."""
    if len(cones):
        of_cones = np.repeat(cone_violations(cones, values, dual), cones.sizes)
        outside[cones.members] = np.maximum(outside[cones.members], of_cones)
