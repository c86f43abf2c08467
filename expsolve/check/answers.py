"""Converts between flat `Vectors` and the `Primal` and `Dual` that a result shows.

Flat multipliers have the signs of minimization. Shown ones are `sign` times those: -1 for the
solution of a maximization, and 1 otherwise, certificates included.
"""

import numpy as np

from ..base.arrays import Floats
from ..domain import Domain, Kind
from ..errors import InputError
from ..problem import Problem
from ..result import Dual, Primal, Result
from .vectors import Vectors
from .violations import pack, unpack


def shown_primal(problem: Problem, answer: Vectors) -> Primal:
    return Primal(*_split(problem.variables, answer.x, dual=False))


def shown_dual(problem: Problem, answer: Vectors, sign: float = 1.0) -> Dual:
    y, Y = _split(problem.rows, sign * answer.y, dual=True)
    s, S = _split(problem.variables, sign * answer.s, dual=True)
    s_cone = answer.s_cone
    if s_cone is not None:
        s_cone, _ = _split(problem.variables, sign * s_cone, dual=True)
    return Dual(y, s, Y, S, s_cone, answer.tangents)


def flattened(
    problem: Problem, primal: Primal | None, dual: Dual | None, sign: float = 1.0
) -> Vectors:
    """The side that a certificate lacks is filled with zeros."""
    rows, variables = problem.rows, problem.variables
    x = np.zeros(len(variables))
    if primal is not None:
        x = _joined(variables, primal.x, primal.X, dual=False)
    if dual is None:
        return Vectors(x, np.zeros(len(rows)), np.zeros(len(variables)))
    y = sign * _joined(rows, dual.y, dual.Y, dual=True)
    s = sign * _joined(variables, dual.s, dual.S, dual=True)
    s_cone = dual.s_cone
    if s_cone is not None:
        s_cone = sign * _joined(variables, s_cone, dual.S, dual=True)
    tangents = None if dual.tangents is None else np.asarray(dual.tangents, float)
    return Vectors(x, y, s, s_cone, tangents)


def solution_of(problem: Problem, result: Result) -> Vectors:
    """A result's point, for a warm start."""
    if result.primal is None or result.dual is None:
        raise InputError("a warm start needs a solution, and this result holds a certificate")
    try:
        answer = flattened(problem, result.primal, result.dual, -1.0 if problem.maximize else 1.0)
        found = (result.primal.x, result.dual.y)  # a vector of one entry would be broadcast
        shown = (shown_primal(problem, answer).x, shown_dual(problem, answer).y)
        fits = all(np.shape(a) == b.shape for a, b in zip(found, shown, strict=True))
    except ValueError:
        fits = False
    if not fits:
        raise InputError("the warm start is the result of a problem of another shape")
    if not all(np.isfinite(vector).all() for vector in answer[:3]):
        raise InputError("the warm start has an entry that is not finite")
    return answer


def _split(domain: Domain, flat: Floats, dual: bool) -> tuple[Floats, list[Floats]]:
    blocks = domain.cones.members_of_each(Kind.PSD)
    if not blocks:
        return flat, []
    return np.delete(flat, np.concatenate(blocks)), [unpack(flat[at], dual) for at in blocks]


def _joined(domain: Domain, scalars: Floats, matrices: list[Floats], dual: bool) -> Floats:
    flat, is_scalar = np.empty(len(domain)), np.ones(len(domain), bool)
    for at, matrix in zip(domain.cones.members_of_each(Kind.PSD), matrices, strict=True):
        flat[at], is_scalar[at] = pack(np.asarray(matrix, float), dual), False
    flat[is_scalar] = scalars
    return flat
