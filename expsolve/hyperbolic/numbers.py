"""Numbers that carry more than a value through a program of sums and products."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from ..base.arrays import Floats


class _Number(ABC):
    @abstractmethod
    def __add__(self, other: Self | float) -> Self: ...

    @abstractmethod
    def __mul__(self, other: Self | float) -> Self: ...

    def __radd__(self, other: float) -> Self:
        return self + other

    def __rmul__(self, other: float) -> Self:
        return self * other

    def __neg__(self) -> Self:
        return self * -1.0

    def __sub__(self, other: Self | float) -> Self:
        return self + -other

    def __rsub__(self, other: float) -> Self:
        return -self + other

    def __truediv__(self, other: float) -> Self:
        return self * (1 / other)

    def __pow__(self, exponent: int) -> Self | float:
        if exponent != int(exponent) or exponent < 0:
            raise TypeError("an exponent must be a whole number, at least 0")
        return 1.0 if exponent == 0 else self * self ** (exponent - 1)


class Jet(_Number):
    """A value with its gradient and its Hessian."""

    def __init__(self, value: float, gradient: Floats, hessian: Floats | float = 0.0) -> None:
        self.value, self.gradient, self.hessian = value, gradient, hessian

    def __add__(self, other: "Jet | float") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.gradient, self.hessian)
        return Jet(
            self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian
        )

    def __mul__(self, other: "Jet | float") -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value * other, self.gradient * other, self.hessian * other)
        mixed = np.outer(self.gradient, other.gradient)
        return Jet(
            self.value * other.value,
            self.value * other.gradient + other.value * self.gradient,
            self.value * other.hessian + other.value * self.hessian + mixed + mixed.T,
        )


class Series(_Number):
    """A polynomial in one variable, by its coefficients from the constant up."""

    def __init__(self, coefficients: Floats) -> None:
        self.coefficients = coefficients

    def __add__(self, other: "Series | float") -> "Series":
        theirs = other.coefficients if isinstance(other, Series) else np.array([other], float)
        shorter, longer = sorted((self.coefficients, theirs), key=len)
        total = longer.copy()
        total[: len(shorter)] += shorter
        return Series(total)

    def __mul__(self, other: "Series | float") -> "Series":
        if isinstance(other, Series):
            return Series(np.convolve(self.coefficients, other.coefficients))
        return Series(self.coefficients * other)
