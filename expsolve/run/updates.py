"""New numbers for a problem whose structure stays."""

from copy import copy
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Indices, row_lengths
from ..domain import Cones, Domain
from ..errors import InputError
from ..linalg import Sparse
from ..problem import (
    Problem,
    altered,
    checked_domain,
    checked_matrix,
    checked_objective,
    checked_vector,
)


def with_own_numbers(problem: Problem) -> Problem:
    """Nothing that is done to its arrays reaches the original, or the other way."""
    arrays = {name: copy(getattr(problem, name)) for name in ("c", "b")}
    matrices = {"A": problem.A.copy(), "Q": None if problem.Q is None else problem.Q.copy()}
    domains = {name: _copied(getattr(problem, name)) for name in ("rows", "variables")}
    return altered(problem, **arrays, **matrices, **domains)


def _copied(domain: Domain) -> Domain:
    return Domain(domain.lower, domain.upper, domain.cones)


def updated(problem: Problem, first: Problem, given: dict[str, Any]) -> Problem:
    """With what is `given` by name, which must fit the structure of the `first` problem."""
    changes = {name: _checked(name, value, first) for name, value in given.items()}
    problem = altered(problem, **changes)
    if first.quadratic_rows is not None:
        _check_quadratic_rows(problem, first)
    return problem


def _checked(name: str, value: Any, first: Problem) -> Any:
    m, n = first.A.shape
    if name in ("c", "b"):
        return checked_vector(name, value, n if name == "c" else m)
    if name == "offset":
        return float(checked_vector(name, [value], 1)[0])
    if name in ("rows", "variables"):
        domain = checked_domain(name, value, m if name == "rows" else n)
        if not _are_same(domain.cones, getattr(first, name).cones):
            raise InputError(f"the {name} must keep their cones; make a new Solver for others")
        return _copied(domain)
    if name == "Q":
        return _within(name, checked_objective(value, n, first.maximize), first.Q)
    if name != "A":
        raise InputError(f"cannot update {name!r}; only c, b, A, Q, offset, rows and variables")
    A = checked_matrix(name, value, n)
    if A.shape[0] != m:
        raise InputError(f"A must have {m} rows, but has shape {A.shape}")
    return _within(name, A, first.A)


def _within(name: str, matrix: sp.csr_array | None, first: sp.csr_array | None) -> Any:
    if matrix is None or (first is not None and Sparse.of(matrix).has_pattern_of(Sparse.of(first))):
        return matrix
    new = _places(matrix) if first is None else np.setdiff1d(_places(matrix), _places(first), True)
    if len(new):
        row, column = divmod(int(new[0]), matrix.shape[1])
        raise InputError(
            f"{name} has an entry at ({row}, {column}), where the first problem had none;"
            " make a new Solver for another pattern"
        )
    return matrix


def _places(matrix: sp.csr_array) -> Indices:
    rows = np.arange(matrix.shape[0], dtype=np.int64).repeat(row_lengths(matrix))
    return rows * matrix.shape[1] + matrix.indices


def _are_same(one: Cones, other: Cones) -> bool:
    if one is other:
        return True
    parts = ("kinds", "starts", "members", "weights")
    return all(np.array_equal(getattr(one, p), getattr(other, p)) for p in parts) and bool(
        (one.polynomial_of_each() == other.polynomial_of_each()).all()
    )


def _check_quadratic_rows(problem: Problem, first: Problem) -> None:
    """Each stays convex only on its own side, and a conic one only as it is."""
    quadratic, new, old = first.quadratic_rows, problem.rows, first.rows
    assert quadratic is not None
    rows, conic = quadratic.rows, quadratic.rows[quadratic.conic]
    for limits, before in ((new.lower, old.lower), (new.upper, old.upper)):
        if (np.isfinite(limits[rows]) != np.isfinite(before[rows])).any():
            raise InputError("a quadratic row must keep its one limit on the same side")
        if (limits[conic] - problem.b[conic] != before[conic] - first.b[conic]).any():
            raise InputError("a quadratic row that states a cone cannot take a constant")
    sizes, signs = np.diff(quadratic.starts), np.where(np.isfinite(old.upper[rows]), 1, -1)
    is_head = (signs * quadratic.conic).repeat(sizes) * quadratic.matrix.sum(axis=1) < 0
    is_head &= row_lengths(quadratic.matrix) == 1
    if (problem.variables.lower[quadratic.columns[is_head]] < 0).any():
        raise InputError("the heads of a quadratic row that states a cone must stay nonnegative")
