"""The products of variables in a file, as convex terms and as cones."""

from bisect import bisect_left

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...base.arrays import Indices, Mask, row_lengths, starts_of
from ...domain import Domain
from ...linalg.definite import is_semidefinite, without_flat_rows, without_noise
from ...problem import QuadraticRows
from ._scanner import Scanner
from .tables import summed


class Quadratics:
    """Records of products, in groups of these sizes that each have their own row and line.

    Every matrix M that is made of them gives the term `x'Mx / 2`.
    """

    def __init__(
        self,
        scanner: Scanner,
        products: NDArray[np.void],
        rows: Indices,
        sizes: Indices,
        lines: Indices,
        objective: int,
    ) -> None:
        self.scanner, self.order = scanner, len(scanner.columns)
        self.products, self.rows, self.lines = products, rows, lines
        self.of_objective = rows == objective
        self.owners = np.repeat(np.arange(len(rows)), sizes)  # the group of each product

    def objective(self) -> tuple[sp.csr_array | None, int | None]:
        """Its matrix, and the line of its group."""
        if not self.of_objective.any():
            return None, None
        chosen = self.of_objective[self.owners]
        i, j = self.products["i"][chosen], self.products["j"][chosen]
        return self._matrix(chosen, i, j, self.order), self.lines[self.of_objective.argmax()]

    def of_rows(
        self, kept: Mask, A: sp.csr_array, limits: Domain, variables: Domain
    ) -> QuadraticRows | None:
        """The terms of those `kept` rows that have a limit; the others bind nothing."""
        binding = np.zeros(len(kept) + 1, bool)  # a missing objective is row -1
        binding[:-1][kept] = np.isfinite(limits.lower) | np.isfinite(limits.upper)
        matrix, owners, columns = self._blocks(binding[self.rows][self.owners])
        if not matrix.nnz:
            return None
        used, blocks, sizes = np.unique(owners, return_inverse=True, return_counts=True)
        rows, starts = (np.cumsum(kept) - 1)[self.rows[used]], starts_of(sizes)
        lower, upper = limits.lower[rows], limits.upper[rows]
        cause = "a quadratic row with two limits is not convex"
        if (ranged := np.isfinite(lower) & np.isfinite(upper)).any():
            raise self.scanner.error(cause, self.lines[used[ranged][0]])

        signs = sp.diags_array(np.where(np.isfinite(upper), 1.0, -1.0)[blocks])
        facing_up = signs @ matrix
        bare = (row_lengths(A)[rows] == 0) & ((lower == 0) | (upper == 0))
        heads = bare[blocks] & _cone_heads(facing_up, blocks, variables.lower[columns] >= 0)
        conic = np.logical_or.reduceat(heads, starts[:-1])
        convex = without_noise(sp.diags_array(1.0 * ~heads) @ facing_up, starts)
        if not is_semidefinite(convex):
            first = bisect_left(
                starts[1:], True, key=lambda stop: not is_semidefinite(convex[:stop, :stop])
            )
            cause = (
                "this quadratic row is not convex, nor a cone: x'Qx - t^2 <= 0 with t >= 0,"
                " or x'Qx - 2pq <= 0 with p, q >= 0, where x'Qx is convex"
            )
            raise self.scanner.error(cause, self.lines[used[min(first, len(used) - 1)]])
        matrix = signs @ without_flat_rows(convex) + sp.diags_array(1.0 * heads) @ matrix
        filled = np.flatnonzero(row_lengths(matrix))
        matrix, starts = matrix[filled][:, filled], np.searchsorted(filled, starts)
        matrix.sort_indices()
        return QuadraticRows(rows, starts, columns[filled], matrix, conic)

    def _blocks(self, chosen: Mask) -> tuple[sp.csr_array, Indices, Indices]:
        """A block-diagonal matrix without empty rows, and the group and column of each row."""
        products = self.products[chosen]
        keys = self.owners[chosen] * self.order + np.stack([products["i"], products["j"]])
        keys, places = np.unique(keys.ravel(), return_inverse=True)
        i, j = places.astype(np.int32).reshape(2, -1)
        matrix = self._matrix(chosen, i, j, len(keys))
        filled = np.flatnonzero(row_lengths(matrix))
        return matrix[filled][:, filled], keys[filled] // self.order, keys[filled] % self.order

    def _matrix(self, chosen: Mask, i: Indices, j: Indices, order: int) -> sp.csr_array:
        """The symmetric matrix that has the chosen products at (i, j)."""
        half = self._half(chosen, i, j, order)
        matrix = sp.csr_array(half + half.T)
        if not np.isfinite(matrix.data).all():
            products = self.products[chosen]
            cause = "this coefficient is too large for double precision"
            raise self.scanner.error(cause, products["line"][abs(products["value"]).argmax()])
        return matrix

    def _half(self, chosen: Mask, i: Indices, j: Indices, order: int) -> sp.csr_array:
        """An H with `M = H + H'`. Here each product counts once, as it is written."""
        return summed(self.products["value"][chosen], i, j, (order, order))


def _cone_heads(matrix: sp.csr_array, blocks: Indices, nonnegative: Mask) -> Mask:
    """The rows of a block's only `-t^2` or `-2pq`, with t, p and q nonnegative and apart."""
    entries = matrix.tocoo()
    i, j = entries.coords
    apart = (row_lengths(matrix.tocsr()) == 1) & nonnegative
    negative = apart[i] & apart[j] & (entries.data < 0)
    counts = np.bincount(blocks[i[negative & (i >= j)]], minlength=blocks[-1] + 1)
    return (np.bincount(i[negative], minlength=len(blocks)) > 0) & (counts[blocks] == 1)
