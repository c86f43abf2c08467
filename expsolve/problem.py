"""A problem as its file, or its author, states it."""

from collections.abc import Iterable, Sequence, Set
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from inspect import signature
from numbers import Real
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .base.arrays import Floats, Indices, Mask
from .domain import Cone, Domain
from .errors import InputError

NO_INTEGERS: Indices = np.zeros(0, np.int64)


@dataclass(frozen=True)
class Names:
    rows: Sequence[str]
    columns: Sequence[str]


@dataclass(frozen=True, eq=False)
class QuadraticRows:
    """Row `rows[k]` gains `v'Mv / 2`, where v is `x[columns[starts[k] : starts[k + 1]]]`.

    M is block k of `matrix`, which is symmetric. Such a row has one finite limit, and is convex
    unless it is `conic`: then it has no other terms, and is `u'Du <= t^2` or `u'Du <= 2pq`, up to
    positive factors, with D semidefinite, and t, p and q held nonnegative by their limits.
    """

    rows: Indices
    starts: Indices
    columns: Indices
    matrix: sp.csr_array
    conic: Mask


class Problem:
    """Optimize `x'Qx / 2 + c'x + offset`, with `A x + b` in `rows` and `x` in `variables`.

    A domain is a `Domain` of limits, or a list of `Cone`s that take consecutive entries.
    Unless stated, the rows equal zero and the variables are free. `integers` has the indices of
    the variables that must be whole numbers.
    """

    integers: Indices = NO_INTEGERS

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        b: ArrayLike | None = None,
        *,
        Q: Any = None,
        rows: Domain | Iterable[Cone] | None = None,
        variables: Domain | Iterable[Cone] | None = None,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        names: Names | None = None,
        quadratic_rows: QuadraticRows | None = None,
        integers: ArrayLike | None = None,
    ) -> None:
        self.c = checked_vector("c", c)
        n = len(self.c)
        self.A = checked_matrix("A", sp.csr_array((0, n)) if A is None else A, n)
        m = self.A.shape[0]
        self.b = np.zeros(m) if b is None else checked_vector("b", b, m)
        self.rows = checked_domain("rows", [Cone("L=", m)] if rows is None else rows, m)
        self.variables = checked_domain(
            "variables", [Cone("F", n)] if variables is None else variables, n
        )
        self.offset = float(checked_vector("offset", [offset])[0])
        if not (maximize is None or isinstance(maximize, Real | np.bool_)):
            raise InputError(f"maximize must be True or False, not {maximize!r}")
        self.maximize: bool = bool(maximize)
        self.name: str = name
        self.names: Names | None = names
        self.Q: sp.csr_array | None = None if Q is None else checked_objective(Q, n, self.maximize)
        self.quadratic_rows: QuadraticRows | None = quadratic_rows
        self.integers = NO_INTEGERS if integers is None else _checked_integers(integers, n)

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.c)} variables, {len(self.b)} rows>"


def altered(problem: Problem, **changes: Any) -> Problem:
    """A copy that shares the arrays, with some attributes replaced and nothing checked again."""
    copied = copy(problem)
    vars(copied).update(changes)
    return copied


def checked_problem(taker: str, problem: object) -> Problem:
    """The problem itself, unless it has been assigned parts that must be checked and converted."""
    if not isinstance(problem, Problem):
        kind = type(problem).__name__
        raise InputError(f"{taker} takes a Problem, not {kind}; expsolve.read gets one from a file")
    p = problem
    with suppress(AttributeError):
        kinds = p.c.dtype.char, p.b.dtype.char, p.A.format, "csr" if p.Q is None else p.Q.format
        m, n = p.A.shape
        shapes = p.c.shape, p.variables.lower.shape, p.b.shape, p.rows.lower.shape
        fits = shapes == ((n,), (n,), (m,), (m,)) and (p.Q is None or p.Q.shape == (n, n))
        fits = fits and type(p.maximize) is bool and p.integers is NO_INTEGERS
        if fits and kinds == ("d", "d", "csr", "csr"):
            return problem
    return Problem(**{name: getattr(p, name) for name in signature(Problem).parameters})


def _checked_integers(given: Any, count: int) -> Indices:
    """Sorted, and each once. A mask or a list of floats is more likely a mistake than indices."""
    try:
        indices = np.asarray(sorted(given) if isinstance(given, Set) else given)
    except (TypeError, ValueError):
        indices = np.array(None)
    if indices.ndim != 1 or (len(indices) and indices.dtype.kind not in "iu"):
        raise InputError("integers must be a list of indices; np.flatnonzero makes one of a mask")
    if len(outside := indices[(indices < 0) | (indices >= count)]):
        raise InputError(f"integers has the index {outside[0]}, but there are {count} variables")
    return np.unique(indices).astype(np.int64) if len(indices) else NO_INTEGERS


def _real(values: Any) -> Any:
    """SciPy would take a tuple for a shape and None for 0, and drop imaginary parts."""
    array: Any = values if sp.issparse(values) else np.asarray(values)
    if array.dtype.kind == "c":
        raise TypeError("an entry is complex")
    if sp.issparse(array) and array.dtype != float and array.format in ("coo", "csr", "csc", "bsr"):
        array = copy(array)
        array.data = array.data.astype(float)  # before repeated entries are added, and overflow
    return array if array.dtype.kind in "biuf" else array.astype(float)


def checked_vector(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    try:
        vector = np.array(_real(values), dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a vector of numbers: {error}") from None
    if vector.ndim != 1 or length not in (None, len(vector)):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise InputError(f"{name} must be {wanted}, but has shape {vector.shape}")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} has an entry that is NaN or infinite")
    return vector


def checked_matrix(name: str, values: Any, columns: int) -> sp.csr_array:
    """A copy with sorted indices and neither duplicates nor stored zeros."""
    try:
        matrix = sp.csr_array(_real(values), dtype=float, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise InputError(f"{name} must have {columns} columns, but has shape {matrix.shape}")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{name} has an entry that is NaN or infinite")
    if max(matrix.nnz, *matrix.shape) < 2**31:  # as the solver takes them, without a copy
        matrix.indices, matrix.indptr = (
            part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr)
        )
    return matrix


def checked_objective(values: Any, order: int, maximize: bool) -> sp.csr_array | None:
    from .linalg.definite import is_semidefinite, without_flat_rows, without_noise

    Q = checked_matrix("Q", values, order)
    if Q.shape[0] != order:
        raise InputError(f"Q must be square, but has shape {Q.shape}")
    if not Q.nnz:
        return None
    if (Q != Q.T).nnz:
        if abs(Q / 2 - Q.T / 2).max() > 1e-12 * abs(Q / 2).max():
            raise InputError("Q must be symmetric, with both of its triangles given")
        Q = checked_matrix("Q", Q / 2 + Q.T / 2, order)
    convex = without_noise(-Q if maximize else Q, np.array([0, order]))
    if not is_semidefinite(convex):
        shape = "concave, as maximizing needs" if maximize else "convex"
        raise InputError(f"the quadratic objective is not {shape}")
    convex = without_flat_rows(convex)
    return -convex if maximize else convex


def checked_domain(name: str, given: Domain | Iterable[Cone], length: int) -> Domain:
    if isinstance(given, Domain):
        domain = given.stretched(length)
    else:
        cones = list(given) if isinstance(given, Iterable) else None
        if cones is None or not all(isinstance(cone, Cone) for cone in cones):
            raise InputError(f"{name} must be a Domain or a list of Cones")
        domain = Domain.product(cones)
    if len(domain) != length:
        raise InputError(f"the domain of the {name} covers {len(domain)} entries, not {length}")
    return domain
