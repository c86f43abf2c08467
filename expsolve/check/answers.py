"""Converts between flat `Vectors` and the `Primal` and `Dual` that a result shows.

Flat multipliers have the signs of minimization. Shown ones are `sign` times those: -1 for the
solution of a maximization, and 1 otherwise, certificates included.
"""

import numpy as np

from ..base.arrays import Floats, triangle_order
from ..domain import Domain, Kind
from ..errors import InputError
from ..problem import Problem
from ..result import Dual, Primal, Result
from .vectors import Vectors


def shown_primal(problem: Problem, answer: Vectors) -> Primal:
    return Primal(*_split(problem.variables, answer.x, dual=False))


def shown_dual(problem: Problem, answer: Vectors, sign: float = 1.0) -> Dual:
    answer = answer if sign == 1 else answer.over(sign)
    y, Y = _split(problem.rows, answer.y, dual=True)
    s, S = _split(problem.variables, answer.s, dual=True)
    s_cone = answer.s_cone
    if s_cone is not None:
        s_cone, _ = _split(problem.variables, s_cone, dual=True)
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
        raise InputError(
            "a warm start needs a solution, and this result holds a certificate or nothing"
        )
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


def unpack(triangles: Floats, dual: bool) -> Floats:
    """The full matrices. A dual's entry off the diagonal stands for two entries of its matrix."""
    order = triangle_order(triangles.shape[-1])
    lower = np.zeros((*triangles.shape[:-1], order, order))
    lower[..., np.tri(order, dtype=bool)] = triangles
    return (lower + lower.mT) / 2 if dual else lower + np.tril(lower, -1).mT


def pack(matrix: Floats, dual: bool) -> Floats:
    both = matrix + matrix.T
    both[np.diag_indices_from(both)] /= 2
    lower = both if dual else (matrix + matrix.T) / 2
    return lower[np.tri(len(matrix), dtype=bool)]


def _split(domain: Domain, flat: Floats, dual: bool) -> tuple[Floats, list[Floats]]:
    if not (len(domain.cones.kinds) and Kind.PSD in domain.cones.present):
        return flat, []
    cones = domain.cones.select(domain.cones.kinds == Kind.PSD)
    matrices: dict[int, Floats] = {}
    for size in set(cones.sizes.tolist()):
        alike = (cones.sizes == size).nonzero()[0]
        stack = unpack(flat[cones.members[cones.starts[alike, None] + np.arange(size)]], dual)
        matrices.update(zip(alike.tolist(), stack, strict=True))
    return np.delete(flat, cones.members), [matrices[k] for k in range(len(cones))]


def _joined(domain: Domain, scalars: Floats, matrices: list[Floats], dual: bool) -> Floats:
    flat, is_scalar = np.empty(len(domain)), np.ones(len(domain), bool)
    for at, matrix in zip(domain.cones.members_of_each(Kind.PSD), matrices, strict=True):
        flat[at], is_scalar[at] = pack(np.asarray(matrix, float), dual), False
    flat[is_scalar] = scalars
    return flat
