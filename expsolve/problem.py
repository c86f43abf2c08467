"""A problem as its file, or its author, states it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from .arrays import Floats
from .domain import Cone, Domain
from .errors import InputError


@dataclass(frozen=True)
class Names:
    rows: Sequence[str]
    columns: Sequence[str]


class Problem:
    """Minimize or maximize `c'x + offset`, with `A x + b` in `rows` and `x` in `variables`.

    A domain is a `Domain` of limits, or a list of `Cone`s that take consecutive entries.
    Unless stated, the rows equal zero and the variables are free.
    """

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        b: ArrayLike | None = None,
        *,
        rows: Domain | Iterable[Cone] | None = None,
        variables: Domain | Iterable[Cone] | None = None,
        offset: float = 0.0,
        maximize: bool = False,
        name: str = "",
        names: Names | None = None,
    ) -> None:
        self.c = _vector("c", c)
        n = len(self.c)
        self.A = _matrix("A", (0, n) if A is None else A, n)
        m = self.A.shape[0]
        self.b = np.zeros(m) if b is None else _vector("b", b, m)
        self.rows = _domain("rows", [Cone("L=", m)] if rows is None else rows, m)
        self.variables = _domain("variables", [Cone("F", n)] if variables is None else variables, n)
        self.offset = float(_vector("offset", [offset])[0])
        self.maximize = bool(maximize)
        self.name = name
        self.names = names

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.c)} variables, {len(self.b)} rows>"


def _vector(name: str, values: ArrayLike, length: int | None = None) -> Floats:
    try:
        vector = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a vector of numbers: {error}") from None
    if vector.ndim != 1 or length not in (None, len(vector)):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise InputError(f"{name} must be {wanted}, but has shape {vector.shape}")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} has an entry that is NaN or infinite")
    return vector


def _matrix(name: str, values: Any, columns: int) -> sp.csr_array:
    """A copy with sorted indices and neither duplicates nor stored zeros."""
    try:
        matrix = sp.csr_array(values, dtype=float, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a matrix of numbers: {error}") from None
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise InputError(f"{name} must have {columns} columns, but has shape {matrix.shape}")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{name} has an entry that is NaN or infinite")
    return matrix


def _domain(name: str, given: Domain | Iterable[Cone], length: int) -> Domain:
    domain = given if isinstance(given, Domain) else Domain.product(given)
    if len(domain) != length:
        raise InputError(f"the domain of the {name} covers {len(domain)} entries, not {length}")
    return domain
