"""Hyperbolic polynomials: for every x, all the roots of `t -> p(x + t direction)` are real.

The open cone holds the x for which those roots are all negative.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..errors import InputError
from .numbers import Jet, Series


class Hyperbolic(ABC):
    """A homogeneous polynomial, with the sign that makes it positive at `direction`."""

    degree: int
    direction: Floats

    @abstractmethod
    def inner_value(self, x: Floats) -> float:
        """p(x) if x is in the open cone, and otherwise 0."""

    @abstractmethod
    def derivatives(self, x: Floats) -> tuple[float, Floats, Floats]:
        """The value, the gradient and the Hessian."""


class ElementarySymmetric(Hyperbolic):
    """The sum of all products of `degree` distinct entries, in the direction of all ones."""

    def __init__(self, size: int, degree: int) -> None:
        self.degree, self.direction = degree, np.ones(size)

    def inner_value(self, x: Floats) -> float:
        sums = self._sums(x)
        return float(sums[-1]) if sums.min() > 0 else 0.0

    def derivatives(self, x: Floats) -> tuple[float, Floats, Floats]:
        present = 1 - np.eye(len(x))
        # Entry (i, j) has x without its entries i and j.
        sums = self._sums(x[:, None, None] * present[:, :, None] * present[:, None, :])
        hessian = sums[self.degree - 2] * present if self.degree > 1 else 0 * present
        return float(self._sums(x)[-1]), sums[self.degree - 1].diagonal(), hessian

    def _sums(self, entries: Floats) -> Floats:
        """The elementary symmetric polynomials of degree 0 to `degree`, along the first axis."""
        sums = np.zeros((self.degree + 1, *entries.shape[1:]))
        sums[0] = 1
        for entry in entries:
            sums[1:] += entry * sums[:-1]
        return sums


class Program(Hyperbolic):
    """A polynomial given as a function that adds and multiplies the entries of an array."""

    def __init__(self, function: Callable[[Any], Any], direction: Floats) -> None:
        self._function, self.direction, self._sign = function, direction, 1.0
        rng = np.random.default_rng(0)
        try:
            ray = self._along(0 * direction, direction)
            lines = [self._along(rng.normal(size=len(direction)), direction) for _ in range(8)]
        except (TypeError, AttributeError, IndexError) as error:
            cause = "the polynomial may only add and multiply the entries and constants"
            raise InputError(f"{cause}: {error}") from None
        self.degree, self._sign = len(ray) - 1, float(np.sign(ray[-1]))
        if not self._sign:
            raise InputError("the polynomial is zero at the direction")
        if self._along(0 * direction, rng.normal(size=len(direction)))[:-1].any():
            raise InputError("the polynomial is not homogeneous")
        for line in lines:
            roots = np.roots(line[::-1])
            # Rounding moves a root of multiplicity d by the d-th root of the precision.
            if np.abs(roots.imag).max() > 10 * 1e-16 ** (1 / self.degree) * np.abs(roots).max():
                raise InputError("the polynomial is not hyperbolic in this direction")

    def inner_value(self, x: Floats) -> float:
        """Real roots are all negative exactly if the coefficients are all positive."""
        coefficients = self._along(x, self.direction)
        return float(coefficients[0]) if coefficients.min() > 0 else 0.0

    def derivatives(self, x: Floats) -> tuple[float, Floats, Floats]:
        jet = self._sign * self._function(np.array(list(map(Jet, x, np.eye(len(x))))))
        return jet.value, jet.gradient, jet.hessian + np.zeros((len(x), len(x)))

    def _along(self, x: Floats, direction: Floats) -> Floats:
        entries = np.array(list(map(Series, np.column_stack([x, direction]))))
        return self._sign * self._function(entries).coefficients
