"""Hyperbolic polynomials: for every x, all the roots of `t -> p(x + t direction)` are real.

The open cone holds the x for which those roots are all negative. Where k of them vanish at once, p
cancels k times as many digits as each. So what doubles give is tested, and is computed again with
more digits if it fails.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from ..base.arrays import Floats
from ._sweeps import along, derivatives, factor
from .tracing import Program

DOUBLE, FIRST_DIGITS = 16, 38
AGREEMENT = 1e-3  # of what is computed in two ways
CERTAIN = 1e-12  # an agreement that no chance brings about
ODD = 0.7390851332151607  # a factor that changes every rounding


class Expansion(NamedTuple):
    """Of the barrier `F = -log p`. `F''` is `root' root`."""

    shadow: Floats  # -F'
    root: Floats
    inverse_root: Floats

    def hessian_solve(self, v: Floats) -> Floats:
        return self.inverse_root @ (v @ self.inverse_root)

    def error_at(self, x: Floats) -> float:
        """In Euler's identity `F''(x) x = -F'(x)`, which needs the digits that are lost first."""
        miss = self.root @ x - self.shadow @ self.inverse_root
        return math.sqrt(miss @ miss)


def precision(digits: int) -> AbstractContextManager[Any]:
    """In which numbers overflow and divide by zero without a word."""
    if digits == DOUBLE:
        return np.errstate(all="ignore")
    return localcontext(Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[]))


def numbers(values: Floats, digits: int) -> Any:
    return values if digits == DOUBLE else np.array([+Decimal(v) for v in values.tolist()])


class Hyperbolic:
    """A homogeneous polynomial, which may have either sign at `direction`."""

    def __init__(self, program: Program, direction: Floats) -> None:
        self.program, self.direction = program, direction
        self.degree = len(self.along(direction, direction)) - 1
        self.most_digits = FIRST_DIGITS + DOUBLE * self.degree

    def along(self, x: Floats, direction: Floats, digits: int = DOUBLE) -> Any:
        """The coefficients of `t -> p(x + t direction)`, from the constant up."""
        with precision(digits):
            return along(self.program.steps, self._inputs(x, digits), numbers(direction, digits))

    def derivatives(self, x: Floats, digits: int = DOUBLE) -> tuple[Any, Any, Any]:
        """The value, the gradient and the Hessian."""
        with precision(digits):
            return derivatives(self.program.steps, self._inputs(x, digits), len(x))

    def barrier(self, x: Floats, agreement: float = AGREEMENT) -> float:
        """`-log p(x) / p(direction)`, which is infinite outside the open cone.

        Real roots are all negative exactly if the coefficients all have one sign.
        """
        if not np.isfinite(x).all():
            return math.inf
        for digits in self._precisions():
            with precision(digits):
                ratios, sure = self._monic(x, 1.0, digits), np.True_
                if digits < self.most_digits:
                    sure = abs((ratios / self._monic(x, ODD, digits)).astype(float) - 1) < agreement
                if (sure & (ratios <= 0)).any():
                    break
                if sure.all():
                    return -(math.log(ratios[0]) if digits == DOUBLE else float(ratios[0].ln()))
        return math.inf

    def expand(self, x: Floats) -> Expansion:
        """At an interior point. Raises ArithmeticError where no precision is enough."""
        for digits in self._precisions():
            with precision(digits), np.errstate(all="ignore"):
                if (local := self._expansion(x, digits)) and local.error_at(x) < AGREEMENT:
                    return local
        raise ArithmeticError("the point is too near the boundary")

    def _monic(self, x: Floats, scale: float, digits: int) -> Any:
        inputs, (odd,) = self._inputs(x, digits), numbers(np.array([scale]), digits)
        inputs[: len(x)] *= odd
        coefficients = along(self.program.steps, inputs, odd * numbers(self.direction, digits))
        return coefficients / coefficients[-1]

    def _expansion(self, x: Floats, digits: int) -> Expansion | None:
        value, gradient, hessian = self.derivatives(x, digits)
        if not value:
            return None
        exact, upper = gradient / value, hessian / -value
        shadow = exact.astype(float)
        pivot = int(np.abs(shadow).argmax())
        if not factor(exact, upper, pivot):
            return None
        root = np.triu(upper.astype(float))
        root /= np.sqrt(root.diagonal())[:, None]
        inverse, ratios = dtrtri(root)[0], shadow / shadow[pivot]
        ratios[pivot] = 0
        inverse[pivot] -= ratios @ inverse
        return Expansion(shadow, root + root[:, pivot, None] * ratios, inverse)

    def _precisions(self) -> Iterator[int]:
        digits = DOUBLE
        while digits < self.most_digits:
            yield digits
            digits = max(2 * digits, FIRST_DIGITS)
        yield self.most_digits

    def _inputs(self, x: Floats, digits: int) -> Any:
        return numbers(np.concatenate([x, self.program.constants]), digits)
