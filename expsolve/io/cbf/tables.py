"""What the writers of CBF and SDPA share. Both state rows `A x + b` in cones, as tables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices
from ...domain import Domain
from ...errors import InputError
from ...problem import Problem
from ..text._digits import table_lines

_CHUNK = 1 << 14  # lines that are held as text at once


class Rows(NamedTuple):
    """`A x + b` in `domain`."""

    A: sp.csr_array
    b: Floats
    domain: Domain

    @classmethod
    def with_variables(cls, problem: Problem, variables: Domain) -> Self:
        """The problem's rows, and then a row for each variable, which must lie in `variables`."""
        rows, n = problem.rows, len(problem.c)
        return cls(
            sp.vstack([problem.A, sp.diags_array(np.ones(n), format="csr")], format="csr"),
            np.concatenate([problem.b, np.zeros(n)]),
            Domain(
                np.concatenate([rows.lower, variables.lower]),
                np.concatenate([rows.upper, variables.upper]),
                rows.cones.joined(variables.cones, len(rows)),
            ),
        )

    def measured_from(
        self, limits: Floats, chosen: Indices, factors: Floats | float = 1.0
    ) -> tuple[sp.coo_array, Floats]:
        """`A` and `b` for `factors * (chosen rows - limits)`."""
        A = self.A[chosen].tocoo()
        with np.errstate(over="ignore"):
            A.data *= np.broadcast_to(factors, len(chosen))[A.row]
            b = factors * (self.b[chosen] - limits)
        if not (np.isfinite(A.data).all() and np.isfinite(b).all()):
            raise InputError("a row, once restated, has a number too large for double precision")
        return A, b


def refuse_quadratic_terms(problem: Problem, format: str) -> None:
    if problem.Q is not None:
        raise InputError(f"{format} cannot hold a quadratic objective; MPS and LP can")
    if problem.quadratic_rows is not None and len(problem.quadratic_rows.rows):
        raise InputError(f"{format} cannot hold a row with a quadratic term; MPS and LP can")


def table_text(indices: Sequence[Indices], values: Floats) -> Iterator[str]:
    """A line for each value, after its entry in each of `indices`."""
    for start in range(0, len(values), _CHUNK):
        part = slice(start, start + _CHUNK)
        columns = np.stack([column[part] for column in indices], axis=1, dtype=np.int64)
        yield table_lines(columns, np.ascontiguousarray(values[part]))


def triangle_orders(sizes: Indices) -> Indices:
    return np.sqrt(2 * sizes).astype(np.int64)
