"""The linear system behind every direction:

    P dx + G'dz = e1,    G dx + ds = e2,    ds + H dz = e3.

After the `Substitution`, each cone row with at most one entry is folded into the diagonal. What is
left is quasi-definite, in the unknowns w, then two for each large cone, then v on the kept rows:

    [ P + folded     0     M' ]
    [     0          S     U' ]        M = L^-1 G T,  S = diag(1, -1, ...),
    [     M          U    -I  ]        with 0 for -1 on equalities.
"""

import numpy as np
import scipy.sparse as sp

from ..arrays import ranges, starts_of
from ..cones.product import Product
from ..forms import StandardForm
from ..linalg import LDL
from ..linalg._products import Sparse
from ._blocks import Folding
from .order import choose_order
from .point import Point
from .substitution import Substitution

COLUMN_SHIFT = 1e-10  # static regularization of the columns that no cone holds
ROW_SHIFT = 1e-14  # and of the equalities
TINY_PIVOT = 1e-16  # relative to the terms that were summed to it, a pivot that is only rounding
NEW_PIVOT = 1e-13  # what it is raised to


class KKT:
    def __init__(self, form: StandardForm, cones: Product) -> None:
        m, n = form.G.shape
        self._n, self._G = n, Sparse.of(form.G)
        pinned = np.zeros(n, bool) if form.P is None else np.diff(form.P.indptr) > 0
        self._change = change = Substitution(form.G, cones, pinned)
        self._low_ranks = [(f.low_rank, at.start) for f, at in cones.families if f.low_rank]
        self._U = self._low_rank_columns(m)

        rows = (~change.absorbed).nonzero()[0]
        M = _pattern(change.inverse)[rows] @ _pattern(self._G) @ _pattern(change.T)
        counts = np.diff(M.indptr)
        keep = (counts > 1) | (rows < cones.equalities)
        keep |= np.bincount(self._U.indices, minlength=m)[rows] > 0
        self._kept = rows[keep].astype(np.int32)
        self._first_row = n + self._U.rows
        size = self._first_row + len(self._kept)

        single = ~keep & (counts == 1)
        self._folded = rows[single].astype(np.int32)
        columns = M.indices[M.indptr[:-1][single]]
        self._singles = Sparse(np.arange(len(columns) + 1), columns, np.zeros(len(columns)), n)
        nodes, self._weights = np.zeros(m, np.int32), np.zeros(m)
        nodes[change.absorbed], nodes[self._folded] = change.column[change.absorbed], columns
        nodes[self._kept] = np.arange(self._first_row, size)
        self._weights[change.absorbed] = self._weights[self._kept] = 1
        self._folding = Folding(change.inverse, nodes, self._weights, n)

        M = M[keep.nonzero()[0]]
        U_rows = nodes[self._U.indices]
        U_columns = np.repeat(
            np.arange(n, self._first_row, dtype=np.int32), np.diff(self._U.indptr)
        )
        indptr = np.concatenate([np.zeros(self._first_row, np.int32), M.indptr])
        lower = sp.csr_array((M.data, M.indices, indptr), (size, size))
        lower.sort_indices()
        diagonal = np.arange(size, dtype=np.int32)
        more = np.concatenate([diagonal, U_rows]), np.concatenate([diagonal, U_columns])
        lower = lower + sp.csr_array((np.ones(len(more[0]), bool), more), (size, size))
        self._matrix = matrix = Sparse(lower.indptr, lower.indices, np.zeros(lower.nnz), size)
        self._M = Sparse(matrix.indptr[self._first_row :], matrix.indices, matrix.data, size)
        self._diagonal_at = matrix.indptr[1:].astype(np.intp) - 1
        self._U_at = matrix.locate(U_rows, U_columns)

        signs = np.ones(size, np.int8)
        signs[n + 1 : self._first_row : 2] = signs[self._first_row :] = -1
        self._constant_diagonal = signs.astype(float)
        self._constant_diagonal[:n] = 0
        self._constant_diagonal[self._first_row : self._first_row + cones.equalities] = 0
        self._shift = np.zeros(size)
        self._free = (np.bincount(change.column[change.absorbed], minlength=n) == 0).nonzero()[0]
        self._equalities = slice(self._first_row, self._first_row + cones.equalities)
        self.analysis = choose_order(matrix, np.arange(size) < n)
        self._ldl = LDL(self.analysis, signs)
        self._zeros, self._diagonal = np.zeros((2, size))
        self._scaled, self._rhs = np.zeros((2, m)), np.zeros((2, size))

    def _low_rank_columns(self, m: int) -> Sparse:
        """U', with the rows u and v of each large cone."""
        firsts, sizes = [np.zeros(0, int)], [np.zeros(0, int)]
        for low_rank, offset in self._low_ranks:
            firsts.append(np.repeat(low_rank.firsts + offset, 2))
            sizes.append(np.repeat(low_rank.sizes, 2))
        counts = np.concatenate(sizes)
        indices = ranges(np.concatenate(firsts), counts)
        self._is_u = np.repeat(np.arange(len(counts)) % 2 == 0, counts)
        return Sparse(starts_of(counts), indices, np.zeros(len(indices)), m)

    def factor(self, balance: float = 1.0) -> bool:
        """Factor for the cones' current scaling. `balance` is the size of z over that of x."""
        change, values = self._change, self._matrix.data
        change.update()
        self._M.assign_product(self._kept, change.inverse, self._G, change.T, self._zeros)
        self._singles.assign_product(self._folded, change.inverse, self._G, change.T, self._zeros)
        self._weights[self._folded] = self._singles.data
        self._diagonal[:] = self._constant_diagonal
        self._folding.add_diagonal(self._diagonal)
        values[self._diagonal_at] = self._diagonal
        if self._low_ranks:
            self._U.data[self._is_u] = np.concatenate([part.u for part, _ in self._low_ranks])
            self._U.data[~self._is_u] = np.concatenate([part.v for part, _ in self._low_ranks])
            values[self._U_at] = self._U.data
        self._shift[self._free] = COLUMN_SHIFT * balance
        self._shift[self._equalities] = ROW_SHIFT / balance
        return self._ldl.factor(values, self._shift, TINY_PIVOT, NEW_PIVOT) >= 0

    def solve(self, *systems: tuple[Point, Point]) -> None:
        """Solve for one or two pairs (e, d), where `e1, e2, e3 = e.x, e.z, e.s`."""
        change, rhs = self._change, self._rhs[: len(systems)]
        rhs.fill(0)
        for (e, _), row, scaled in zip(systems, rhs, self._scaled, strict=False):
            change.T.add_transposed_product(1.0, e.x, row)
            self._folding.reduce(e.z, e.s, scaled, row)
        self._ldl.solve(rhs)
        for (e, d), row, v in zip(systems, rhs, self._scaled, strict=False):
            self._folding.expand(row, v)
            d.x.fill(0)
            d.z.fill(0)
            d.s[:] = e.s
            change.T.add_product(1.0, row, d.x)
            change.inverse.add_transposed_product(1.0, v, d.z)
            if self._low_ranks:
                self._U.add_transposed_product(-1.0, row[self._n :], v)
            change.L.add_product(-1.0, v, d.s)


def _pattern(matrix: Sparse) -> sp.csr_array:
    marks = np.ones(len(matrix.indices), bool)
    return sp.csr_array((marks, matrix.indices, matrix.indptr), (matrix.rows, matrix.columns))
