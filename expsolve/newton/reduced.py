"""The matrix that is factored.

After the `Substitution`, each cone row with at most one entry is folded into the diagonal. What is
left is quasi-definite, in the unknowns w, then two for each large cone, then v on the kept rows:

    [ P + folded     0     M' ]
    [     0          S     U' ]        M = L^-1 G T,  S = diag(1, -1, ...),
    [     M          U    -I  ]        with 0 for -1 on equalities.

Semidefinite cones add their `Schur` terms to the first and the last block of the diagonal.
"""

from typing import TYPE_CHECKING

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask, ranges, row_lengths, starts_of
from ..cones.product import Product
from ..linalg._products import Sparse
from .substitution import Substitution

if TYPE_CHECKING:
    from .schur import Schur

FAINT = 1e-4  # the coefficient of a scaled bound that is too far away to steady its column

Entries = tuple[Indices, Indices]  # rows and columns


class ReducedMatrix:
    """`lower` is its lower triangle, and `signs` has the sign of each pivot.

    After `update`, `U` holds the transpose of `L U`, which carries its unknowns into ds.
    """

    def __init__(
        self,
        P: sp.csr_array | None,
        G: sp.csr_array,
        cones: Product,
        schur: "Schur | None",
        pinned: Mask,
    ) -> None:
        """`pinned` marks the columns that P holds."""
        m, n = G.shape
        self._G, self._schur = Sparse.of(G), schur
        coupled = np.zeros(n + m, bool)
        if schur:
            coupled[schur.pairs[0]] = True
        self.change = Substitution(self._G, cones, pinned | coupled[:n])
        self._low_ranks = [(f.low_rank, at.start) for f, at in cones.families if f.low_rank]
        self.U = self._low_rank_columns(m)
        self.first_row = n + self.U.rows
        self.equalities = slice(self.first_row, self.first_row + cones.equalities)

        forced = coupled[n:]
        forced[: cones.equalities] = forced[self.U.indices] = True
        M, nodes = self._fold(forced)
        size = self.first_row + len(self.kept)
        self.signs = np.ones(size, np.int8)
        self.signs[n + 1 : self.first_row : 2] = self.signs[self.first_row :] = -1
        self._own_diagonal, self._diagonal, self._zeros = np.zeros((3, size))
        self._own_diagonal[n:] = self.signs[n:]
        self._own_diagonal[self.equalities] = 0

        everyone = np.arange(size, dtype=np.int32)
        parts: dict[str, Entries] = {"M": M, "diagonal": (everyone, everyone)}
        if self._low_ranks:
            parts["U"] = (
                nodes[self.U.indices],
                np.repeat(everyone[n : self.first_row], row_lengths(self.U)),
            )
        if P is not None:
            triangle = sp.tril(P, format="coo")
            parts["P"], self._P = (triangle.row, triangle.col), triangle.data
        if schur:
            first, second = (np.append(everyone[:n], nodes)[ends] for ends in schur.pairs)
            parts["Schur"] = np.maximum(first, second), np.minimum(first, second)
            self._row_terms = (schur.pairs[0] >= n).nonzero()[0]
            self._their_rows = [ends[self._row_terms] - n for ends in schur.pairs]
        self._assemble(parts)

    def _low_rank_columns(self, m: int) -> Sparse:
        """U', with the rows u and v of each large cone."""
        if not self._low_ranks:
            return Sparse(np.zeros(1, int), np.zeros(0, int), np.zeros(0), m)
        firsts = np.concatenate([part.firsts + offset for part, offset in self._low_ranks])
        counts = np.concatenate([part.sizes for part, _ in self._low_ranks]).repeat(2)
        indices = ranges(firsts.repeat(2), counts)
        self._is_u = np.repeat(np.arange(len(counts)) % 2 == 0, counts)
        return Sparse(starts_of(counts), indices, np.zeros(len(indices)), m)

    def _fold(self, forced: Mask) -> tuple[Entries, Indices]:
        """Decide which rows are kept. Returns the entries of M, and the unknown of each row."""
        change, G, m, n = self.change, self._G, self._G.rows, self._G.columns
        rows = (~change.absorbed).nonzero()[0].astype(np.int32)
        starts, at = Sparse.pattern_of_product(rows, change.inverse, G, change.T)
        counts = starts[1:] - starts[:-1]
        keep = (counts > 1) | forced[rows]
        single = ~keep & (counts == 1)
        self.kept, self._folded, columns = rows[keep], rows[single], at[starts[:-1][single]]
        self._singles = Sparse(np.arange(len(columns) + 1), columns, np.zeros(len(columns)), n)

        nodes, self._weights, folded = np.zeros(m, np.int32), np.zeros(m), np.ones(m)
        nodes[change.absorbed], nodes[self._folded] = change.own_columns, columns
        nodes[self.kept] = self.first_row + np.arange(len(self.kept))
        self._weights[change.absorbed] = self._weights[self.kept] = 1
        folded[self.kept] = 0
        plain = np.ones(n)
        plain[change.own_columns] = 0
        change.blocks.connect(nodes, self._weights, folded, change.multiples, plain)

        self.held = plain == 0  # the columns that a cone gives a diagonal of their own
        self.held[columns[np.abs(np.append(G.data, 0)[G.indptr[self._folded]]) > FAINT]] = True
        return (np.repeat(nodes[self.kept], counts[keep]), at[np.repeat(keep, counts)]), nodes

    def _assemble(self, parts: dict[str, Entries]) -> None:
        size = len(self.signs)
        rows, columns = (
            np.concatenate(v, dtype=np.int32) for v in zip(*parts.values(), strict=True)
        )
        self.lower, places = Sparse.assemble(size, rows, columns)
        lower, at, self._places = self.lower, 0, {}
        for name, (own, _) in parts.items():
            if name != "M":  # its rows are written whole
                self._places[name] = places[at : at + len(own)].copy()
            at += len(own)
        self._M = Sparse(lower.indptr[self.first_row :], lower.indices, lower.data, size)

    def update(self) -> None:
        """Fill in the values for the cones' current scaling, all but the Schur complement."""
        change, values, places = self.change, self.lower.data, self._places
        change.update()
        values[: self.lower.indptr[self.first_row]] = 0
        self._M.assign_product(self.kept, change.inverse, self._G, change.T, self._zeros)
        self._singles.assign_product(self._folded, change.inverse, self._G, change.T, self._zeros)
        self._weights.put(self._folded, self._singles.data)
        self._diagonal[:] = self._own_diagonal
        change.blocks.add_folded(self._diagonal)
        values[places["diagonal"]] = self._diagonal
        if "U" in places:
            self.U.data[self._is_u] = np.concatenate([part.u for part, _ in self._low_ranks])
            self.U.data[~self._is_u] = np.concatenate([part.v for part, _ in self._low_ranks])
            values[places["U"]] = self.U.data
            self.U.data[:] *= change.L.data[change.L.indptr[self.U.indices]]
        if "P" in places:
            values[places["P"]] += self._P

    def _row_scales(self) -> Floats:
        return self.change.inverse.data[self.change.inverse.indptr[:-1]]

    def add_complement(self) -> None:
        if self._schur:
            self._schur.update()
            scales = self._row_scales()
            first, second = self._their_rows
            self._schur.terms[self._row_terms] *= -scales[first] * scales[second]
            np.add.at(self.lower.data, self._places["Schur"], self._schur.terms)

    def add_precise_complement(self) -> Floats:
        """In double-double. Returns the low parts of all values."""
        from ..linalg._precise import add_gram

        n, low = self._G.columns, np.zeros(len(self.lower.data))
        if self._schur:
            scales, places = np.append(np.ones(n), self._row_scales()), self._places["Schur"]
            for R, unknowns, terms in self._schur.roots():
                sign = -1.0 if (unknowns >= n).any() else 1.0
                R = np.ascontiguousarray(R * scales[unknowns])
                add_gram(R, sign, places[terms].astype(np.int64), self.lower.data, low)
        return low
