"""The errors of a solution, on the problem's own data. It shares no code with the iteration.

Each residual is divided by the size of the terms that make it up. Where there is no constant among
them they may all vanish, and the size that they have by nature is added; see `_sizes.pyx`.
"""

import math
from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, geometric_mean, largest
from ..domain import binding
from ..problem import Problem
from ..result import Errors
from ._entrywise import held_to, product, relative
from ._sizes import Lines
from .vectors import Vectors
from .violations import ROUNDING, Box, outside, pressed

# Terms that exceed every constant by more than this excuse no more error. A huge answer that
# cancels could otherwise hide that the constants are missed altogether.
MOST_CANCELLATION = 1e4
LEAST_UNIT = 1e-90  # of the objective, so that an infimum of zero can be reached, as of exp(x)
NOISE = 1e-12  # a cost this small, beside both the others and its variable's price


class Objective(NamedTuple):
    """What an error of the objective is weighed against."""

    size: float  # of the objective, with its constant or without, whichever is less
    terms: float  # that size, and its largest term
    unit: float  # the size of its terms by nature, should they all vanish
    rounding: float  # the error that the rounding of the rows leaves in it

    def relative(self, error: float) -> float:
        """Either the error is small beside the terms, or the objective is zero."""
        beside_terms = error / self.terms if self.terms else math.inf
        return min(beside_terms, (self.size + error) / self.unit)


class Optimality(NamedTuple):
    objective: float
    dual_objective: float
    errors: Errors
    scale: Objective
    as_stated: float  # the largest residual over 1 + the largest datum, as most solvers measure


class _Side(NamedTuple):
    error: float
    as_stated: float


class Measures:
    """Multipliers have the signs of minimization here, whatever the problem's sense."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._m = problem, len(problem.b)
        self._sense = -1.0 if problem.maximize else 1.0
        self._c = self._sense * problem.c
        self._cones = problem.rows.cones.joined(problem.variables.cones, self._m)
        self._binding = np.append(binding(problem.rows), binding(problem.variables))
        self._lines: Lines | None = None
        self._curvature = None
        if problem.quadratic_rows is not None:
            from .curvature import Curvature

            self._curvature = Curvature(problem.quadratic_rows, problem.rows)

    def optimality(self, answer: Vectors, blur: Floats | None = None) -> Optimality:
        """`blur` has, for each multiplier y, a size whose rounding it carries."""
        problem, x = self._problem, answer.x
        Qx, Q_terms = np.zeros((2, len(x))) if problem.Q is None else product(problem.Q, x)
        Qx *= self._sense
        primal, sizes, row_terms = self._primal_error(x, Q_terms)
        costs, quadratic = self._c * x, float(x @ Qx) / 2
        units = np.abs(self._c) * sizes[self._m :]
        if problem.Q is not None:
            units += np.abs(problem.Q.diagonal()) * sizes[self._m :] ** 2
        unit = max(geometric_mean(units[units > 0]), largest(costs), quadratic)
        unit = max(unit, LEAST_UNIT) if units.any() else 1.0
        blur = ROUNDING * (np.abs(answer.y) if blur is None else np.abs(answer.y) + blur)
        prices = np.divide(unit, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
        dual, gains = self._dual_error(answer, blur, Qx, Q_terms, prices)

        value, bound = float(costs.sum()) + quadratic, float(gains.sum()) - quadratic
        offset = self._sense * problem.offset
        size = min(abs(value), abs(value + offset))
        terms = size + max(largest(costs), quadratic, largest(gains) / MOST_CANCELLATION)
        rounding = float(blur @ np.abs(problem.b)) + ROUNDING * float(np.abs(x) @ Q_terms)
        scale = Objective(size, terms, unit, ROUNDING * float(np.abs(answer.y) @ row_terms))
        # The bound can exceed the value only as far as the data are inconsistent.
        beside = scale._replace(terms=terms + float(np.abs(gains).sum()) * (bound > value))
        gap = beside.relative(max(abs(value - bound) - rounding, 0))
        return Optimality(
            self._sense * (value + offset),
            self._sense * (bound + offset),
            Errors(
                primal.error, dual.error, gap if gap + rounding + terms < math.inf else math.inf
            ),
            scale,
            max(primal.as_stated, dual.as_stated),
        )

    def _primal_error(self, x: Floats, Q_terms: Floats) -> tuple[_Side, Floats, Floats]:
        """And the size of each row and variable, and that of each row's terms alone."""
        problem, m, curvature = self._problem, self._m, self._curvature
        values, terms = product(problem.A, x)
        values += problem.b
        if curvature is not None:
            quadratic, its_terms = curvature.values(x)
            values, terms = values + quadratic, terms + its_terms
            self._lines = Lines(abs(problem.A) + curvature.slopes(x), self._cones)
        elif self._lines is None:
            self._lines = Lines(problem.A, self._cones)
        of_rows = held_to(problem.rows, values, problem.b)
        of_variables = held_to(problem.variables, x, np.zeros(len(x)))
        constants, rooms = map(np.append, of_rows, of_variables)
        if problem.Q is not None:  # where a lone variable would be best
            curved = (problem.Q.diagonal() != 0) & (self._c != 0)
            rooms[m:][curved] = np.abs(self._c[curved] / problem.Q.diagonal()[curved])
        values, zeros = np.append(values, x), np.zeros(m + len(x))
        costs = np.append(zeros[:m], np.abs(self._c) + Q_terms / 2)
        natural = self._lines.sizes(np.abs(values), zeros, constants, rooms, costs)

        terms = np.append(terms, np.abs(x)) + constants
        sizes = np.append(terms[:m] + natural[:m], natural[m:])
        discount = _discount(constants, terms) if problem.Q is None else 1.0
        terms[:m] += np.abs(problem.b)
        box = Box(values, discount * sizes, ROUNDING * terms)
        errors = [
            outside(problem.rows, box.at(slice(m))),
            outside(problem.variables, box.at(slice(m, None))),
        ]
        if curvature is not None:
            errors.append(curvature.outside_cones(x, sizes[m:]))
        as_stated = largest(np.append(errors[0], errors[1]) * box.sizes)
        as_stated /= 1 + max(largest(values[self._binding]), largest(constants))
        return _Side(max(map(largest, errors)), as_stated), sizes, terms[:m]

    def _dual_error(
        self,
        answer: Vectors,
        blur: Floats,
        Qx: Floats,
        Q_terms: Floats,
        prices: Floats,
    ) -> tuple[_Side, Floats]:
        """And the terms of the dual objective. A line at its price is worth the objective."""
        problem, m, curvature, y = self._problem, self._m, self._curvature, answer.y
        gradient, terms = product(problem.A, y, transposed=True)
        if curvature is not None:
            t = curvature.tangents(answer.x, answer.tangents)
            turn, its_terms = curvature.gradient(y, t, len(gradient))
            gradient, terms = gradient + turn, terms + its_terms
        costs = np.abs(self._c)
        terms += costs + Q_terms + (0 if answer.s_cone is None else np.abs(answer.s_cone))
        # However little its variable is worth, a cost that is missed may hide a ray.
        real = costs > NOISE * np.minimum(prices[m:], largest(costs))
        floors = np.where(real, np.minimum(prices[m:], MOST_CANCELLATION * costs), prices[m:])
        sizes = terms * _discount(costs + Q_terms, terms) + floors
        slack = ROUNDING * terms + product(problem.A, blur, transposed=True)[1]
        residual = np.abs(self._c + Qx - gradient - answer.s)
        row_errors, row_gains = pressed(problem.rows, Box(y, np.abs(y) + prices[:m], blur))
        column_errors, gains = pressed(
            problem.variables, Box(answer.s, sizes, slack), answer.s_cone
        )
        errors = [relative(residual, sizes, slack), row_errors, column_errors]
        all_gains = [row_gains - problem.b * y, gains]
        if curvature is not None:
            errors.append(curvature.outside_dual_cones(y, t, sizes))
            all_gains.append(curvature.dual_terms(y, t))
        as_stated = largest(errors[0] * sizes) / (1 + max(largest(costs), largest(Qx)))
        return _Side(max(map(largest, errors)), as_stated), np.concatenate(all_gains)


def _discount(constants: Floats, terms: Floats) -> float:
    held = constants > 0
    return min(1.0, MOST_CANCELLATION * largest(constants[held] / terms[held]) or 1.0)
