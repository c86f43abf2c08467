"""Hyperbolicity cones, to stand in a `Problem` beside any other `Cone`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..domain import Cone
from ..errors import InputError
from ..hyperbolic.polynomials import ElementarySymmetric, Hyperbolic, Program
from ..problem import checked_vector


def hyperbolicity_cone(polynomial: Callable[[Any], Any], direction: ArrayLike) -> Cone:
    """The x for which `t -> polynomial(x + t direction)` has no positive root.

    `polynomial` takes an array, and may add, subtract and multiply its entries and constants, and
    raise them to whole powers. It must be homogeneous, and those roots real for every x.
    """
    direction = checked_vector("the direction", direction)
    if not len(direction):
        raise InputError("the direction has no entries")
    return _cone(Program(polynomial, direction))


def elementary_symmetric_cone(size: int, degree: int) -> Cone:
    """The hyperbolicity cone of the sum of all products of `degree` distinct entries."""
    if not all(isinstance(count, int | np.integer) for count in (size, degree)):
        raise InputError("the size and the degree must be whole numbers")
    if not 1 <= degree <= size:
        raise InputError(f"the degree must be from 1 to the size, {size}, not {degree}")
    return _cone(ElementarySymmetric(size, degree))


def _cone(p: Hyperbolic) -> Cone:
    value, gradient, hessian = p.derivatives(p.direction)
    curvatures = np.linalg.eigvalsh(np.outer(gradient, gradient) - value * hessian)
    if not curvatures[0] > 1e-13 * curvatures[-1]:
        raise InputError("the cone contains a line; leave that direction out as a free variable")
    return Cone("HYPERBOLIC", len(p.direction), _polynomial=p)
