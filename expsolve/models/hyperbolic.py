"""Hyperbolicity cones, to stand in a `Problem` beside any other `Cone`."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..domain import Cone
from ..errors import InputError
from ..hyperbolic.polynomials import CERTAIN, Hyperbolic
from ..hyperbolic.roots import has_real_roots
from ..hyperbolic.tracing import differentiated, traced
from ..problem import Problem, checked_vector


def hyperbolicity_cone(polynomial: Callable[[Any], Any], direction: ArrayLike) -> Cone:
    """The x for which `t -> polynomial(x + t direction)` has no positive root.

    `polynomial` takes an array, and may add, subtract and multiply its entries and constants, and
    raise them to whole powers. It must be homogeneous, and those roots real for every x.
    """
    direction = checked_vector("the direction", direction)
    if not len(direction):
        raise InputError("the direction has no entries")
    try:
        p = Hyperbolic(traced(polynomial, len(direction)), direction)
    except (TypeError, AttributeError, IndexError, ValueError) as error:
        cause = "the polynomial may only add and multiply the entries and constants"
        raise InputError(f"{cause}: {error}") from None
    zero, anywhere = 0 * direction, np.random.default_rng(0).normal(size=len(direction))
    if not np.isfinite(p.program.constants).all():
        raise InputError("the polynomial has a constant that is not finite")
    if not p.along(zero, direction, p.most_digits)[-1]:
        raise InputError("the polynomial is zero at the direction")
    if p.along(zero, anywhere)[:-1].any():
        raise InputError("the polynomial is not homogeneous")
    if not has_real_roots(p):
        raise InputError("the polynomial is not hyperbolic in this direction")
    return _cone(p)


def elementary_symmetric_cone(size: int, degree: int) -> Cone:
    """The hyperbolicity cone of the sum of all products of `degree` distinct entries."""
    if not (_is_whole(size) and _is_whole(degree)):
        raise InputError("the size and the degree must be whole numbers")
    if not 1 <= degree <= size:
        raise InputError(f"the degree must be from 1 to the size, {size}, not {degree}")
    return _cone(Hyperbolic(traced(lambda x: _elementary(x, degree), size), np.ones(size)))


def vamos_cone(size: int = 8) -> Cone:
    """That of the Vamos matroid's polynomial, or of the like one with more pairs of entries.

    It is `E_4` less the products of the first pair with each other one, and of those others that
    are neighbours.
    """
    if not (_is_whole(size) and size >= 8 and size % 2 == 0):
        raise InputError(f"the size must be an even number, at least 8, not {size!r}")

    def polynomial(x: Any) -> Any:
        first, *others = x[::2] * x[1::2]
        return _elementary(x, 4) - first * sum(others) - sum(a * b for a, b in pairwise(others))

    return _cone(Hyperbolic(traced(polynomial, size), np.ones(size)))


def derivative_cone(cone: Cone, order: int = 1, direction: ArrayLike | None = None) -> Cone:
    """The larger cone of the polynomial's derivative, along a direction inside the given cone."""
    p = _polynomial_of(cone)
    if not (_is_whole(order) and 1 <= order < p.degree):
        raise InputError(f"the order must be from 1 to {p.degree - 1}, not {order!r}")
    inner = (
        p.direction if direction is None else checked_vector("the direction", direction, cone.size)
    )
    if p.barrier(inner, CERTAIN) == np.inf:
        raise InputError("the direction is not inside the cone")
    return _cone(Hyperbolic(differentiated(p.program, inner, order), inner))


def random_hyperbolic_problem(cone: Cone, rows: int, seed: int = 0) -> Problem:
    """Minimize `e'x` over the cone with `A x = A e`, for its direction e (Myklebust, 4.6)."""
    e = _polynomial_of(cone).direction
    if not (_is_whole(rows) and _is_whole(seed) and rows >= 0 <= seed):
        raise InputError("the rows and the seed must be whole numbers, at least 0")
    A = np.random.default_rng(seed).random((rows, len(e)))
    return Problem(e, A, -A @ e, variables=[cone])


def _elementary(x: Any, degree: int) -> Any:
    sums = [1.0] + [0.0] * degree
    for entry in x:
        sums[1:] = [whole + lower * entry for lower, whole in pairwise(sums)]
    return sums[-1]


def _is_whole(count: object) -> bool:
    return isinstance(count, int | np.integer)


def _polynomial_of(cone: Cone) -> Hyperbolic:
    if not isinstance(cone, Cone) or cone._polynomial is None:
        raise InputError(f"expected a hyperbolicity cone, not {cone!r}")
    return cone._polynomial


def _cone(p: Hyperbolic) -> Cone:
    try:
        root = p.expand(p.direction).root
    except ArithmeticError:
        root = None
    if root is None or not np.linalg.cond(root / np.linalg.norm(root, axis=0)) < 3e6:
        raise InputError("the cone contains a line; leave that direction out as a free variable")
    return Cone("HYPERBOLIC", len(p.direction), _polynomial=p)
