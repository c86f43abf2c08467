"""The matrix that is factored.

After the `Substitution`, each cone row with at most one entry is folded into the diagonal. What is
left is quasi-definite, in the unknowns w, then two for each large cone, then v on the kept rows:

    [ P + folded     0     M' ]
    [     0          S     U' ]        M = L^-1 G T,  S = diag(1, -1, ...),
    [     M          U    -I  ]        with 0 for -1 on equalities.

Semidefinite cones add their `Schur` terms to the first and the last block of the diagonal.
"""

import numpy as np
import scipy.sparse as sp

from ..arrays import Indices, ranges, starts_of
from ..cones.product import Product
from ..linalg._products import Sparse
from ._blocks import Folding
from .schur import Schur
from .substitution import Substitution

FAINT = 1e-4


class ReducedMatrix:
    """`lower` is its lower triangle, and `signs` has the sign of each pivot."""

    def __init__(
        self, P: sp.csr_array | None, G: sp.csr_array, cones: Product, schur: Schur | None
    ) -> None:
        m, n = G.shape
        self._G, self._schur = Sparse.of(G), schur
        pinned = np.zeros(n, bool) if P is None else np.diff(P.indptr) > 0
        coupled = np.zeros(n + m, bool)
        if schur:
            coupled[schur.pairs[0]] = True
        self.change = Substitution(G, cones, pinned | coupled[:n])
        self._low_ranks = [(f.low_rank, at.start) for f, at in cones.families if f.low_rank]
        self.U = self._low_rank_columns(m)
        self.first_row = n + self.U.rows

        forced = coupled[n:]
        forced[: cones.equalities] = forced[self.U.indices] = True
        M, nodes = self._fold(forced)
        size = self.first_row + len(self.kept)
        self.signs = np.ones(size, np.int8)
        self.signs[n + 1 : self.first_row : 2] = self.signs[self.first_row :] = -1
        self._own_diagonal, self._diagonal, self._zeros = np.zeros((3, size))
        self._own_diagonal[n:] = self.signs[n:]
        self._own_diagonal[self.first_row : self.first_row + cones.equalities] = 0

        everyone = np.arange(size, dtype=np.int32)
        parts = {"diagonal": (everyone, everyone)}
        if self._low_ranks:
            parts["U"] = (
                nodes[self.U.indices],
                np.repeat(everyone[n : self.first_row], np.diff(self.U.indptr)),
            )
        if P is not None:
            triangle = sp.tril(P, format="coo")
            parts["P"], self._P = (triangle.row, triangle.col), triangle.data
        if schur:
            first, second = (np.append(everyone[:n], nodes)[ends] for ends in schur.pairs)
            parts["Schur"] = np.maximum(first, second), np.minimum(first, second)
            self._row_terms = (schur.pairs[0] >= n).nonzero()[0]
            self._their_rows = [ends[self._row_terms] - n for ends in schur.pairs]
        self._assemble(M, parts)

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

    def _fold(self, forced: np.ndarray) -> tuple[sp.csr_array, Indices]:
        """Decide which rows are kept. Returns the pattern of M, and the unknown of each row."""
        change, m, n = self.change, self._G.rows, self._G.columns
        rows = (~change.absorbed).nonzero()[0].astype(np.int32)
        M = _pattern(change.inverse)[rows] @ _pattern(self._G) @ _pattern(change.T)
        counts = np.diff(M.indptr)
        keep = (counts > 1) | forced[rows]
        single = ~keep & (counts == 1)
        self.kept, self._folded = rows[keep], rows[single]
        columns = M.indices[M.indptr[:-1][single]]
        self._singles = Sparse(np.arange(len(columns) + 1), columns, np.zeros(len(columns)), n)
        nodes, self._weights = np.zeros(m, np.int32), np.zeros(m)
        nodes[change.absorbed], nodes[self._folded] = change.column[change.absorbed], columns
        # The columns that a cone gives a diagonal of its own. A bound that is far away does not.
        firm = np.abs(np.append(self._G.data, 0)[self._G.indptr[self._folded]]) > FAINT
        self.held = (
            np.bincount(np.append(columns[firm], change.column[change.absorbed]), minlength=n) > 0
        )
        nodes[self.kept] = self.first_row + np.arange(len(self.kept))
        self._weights[change.absorbed] = self._weights[self.kept] = 1
        self.folding = Folding(change.inverse, nodes, self._weights, n)
        return M[keep.nonzero()[0]], nodes

    def _assemble(self, M: sp.csr_array, parts: dict[str, tuple[Indices, Indices]]) -> None:
        shape = (len(self.signs),) * 2
        indptr = np.concatenate([np.zeros(self.first_row, np.int32), M.indptr])
        pattern = sp.csr_array((M.data, M.indices, indptr), shape)
        pattern.sort_indices()
        rows, columns = (np.concatenate(ends) for ends in zip(*parts.values(), strict=True))
        pattern = pattern + sp.csr_array((np.ones(len(rows), bool), (rows, columns)), shape)
        self.lower = lower = Sparse(
            pattern.indptr, pattern.indices, np.zeros(pattern.nnz), shape[0]
        )
        self._M = Sparse(lower.indptr[self.first_row :], lower.indices, lower.data, shape[0])
        self._places = {name: lower.locate(*ends) for name, ends in parts.items()}

    def update(self) -> None:
        """Fill in the values for the cones' current scaling."""
        change, values, places = self.change, self.lower.data, self._places
        change.update()
        values[: self.lower.indptr[self.first_row]] = 0
        self._M.assign_product(self.kept, change.inverse, self._G, change.T, self._zeros)
        self._singles.assign_product(self._folded, change.inverse, self._G, change.T, self._zeros)
        self._weights[self._folded] = self._singles.data
        self._diagonal[:] = self._own_diagonal
        self.folding.add_diagonal(self._diagonal)
        values[places["diagonal"]] = self._diagonal
        if "U" in places:
            self.U.data[self._is_u] = np.concatenate([part.u for part, _ in self._low_ranks])
            self.U.data[~self._is_u] = np.concatenate([part.v for part, _ in self._low_ranks])
            values[places["U"]] = self.U.data
        if "P" in places:
            values[places["P"]] += self._P
        if self._schur:
            self._schur.update()
            scales = change.inverse.data[change.inverse.indptr[:-1]]
            first, second = self._their_rows
            self._schur.terms[self._row_terms] *= -scales[first] * scales[second]
            np.add.at(values, places["Schur"], self._schur.terms)


def _pattern(matrix: Sparse) -> sp.csr_array:
    marks = np.ones(len(matrix.indices), bool)
    return sp.csr_array((marks, matrix.indices, matrix.indptr), (matrix.rows, matrix.columns))
