"""The quadratic sections of an MPS file, as convex terms and as cones."""

from bisect import bisect_left

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Indices, Mask, row_lengths, starts_of
from ...domain import Domain
from ...linalg.definite import is_semidefinite, without_flat_rows, without_noise
from ...problem import QuadraticRows
from ..text._tokenizer import quoted
from .domains import repeats
from .outline import Outline

_ASYMMETRY = 1e-12  # between an entry and its mirror image, relative to their size


class Quadratics:
    """The sections, each for its own row, with every matrix scaled to give `x'Mx / 2`."""

    def __init__(self, outline: Outline, row_names: list[str], objective: int) -> None:
        self.sections = outline.sections
        self.order = len(self.sections.columns)
        keywords, names, self.lines, sizes = map(list, zip(*outline.quadratics, strict=True))
        numbers = {name: row for row, name in enumerate(row_names)} if any(names) else {}
        numbers[""] = objective
        for name, line in zip(names, self.lines, strict=True):
            if name not in numbers:
                raise self.sections.error(f"row {quoted(name)} is not declared in ROWS", line)
        self.rows = np.array([numbers[name] for name in names])
        self._refuse(
            repeats(self.rows), np.arange(len(names)), "this row has a quadratic section already"
        )
        self.of_objective = self.rows == objective
        self.owners = np.repeat(np.arange(len(names)), sizes)  # the section of each product
        self.products = outline.records["QSECTION"].array()
        self.one_triangle = np.isin(keywords, ("QUADOBJ", "QSECTION"))
        self.factors = np.where(np.array(keywords) == "QCMATRIX", 2.0, 1.0)

    def objective(self) -> tuple[sp.csr_array | None, int | None]:
        """Its matrix, and the line of its section."""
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
        self._refuse(np.isfinite(lower) & np.isfinite(upper), used, cause)

        signs = sp.diags_array(np.where(np.isfinite(upper), 1.0, -1.0)[blocks])
        facing_up = signs @ matrix
        bare = (row_lengths(A)[rows] == 0) & ((lower == 0) | (upper == 0))
        conic = bare & _has_conic_form(facing_up, blocks, variables.lower[columns] >= 0)
        convex = without_noise(sp.diags_array(1.0 * ~conic[blocks]) @ facing_up, starts)
        if not is_semidefinite(convex):
            first = bisect_left(
                starts[1:], True, key=lambda stop: not is_semidefinite(convex[:stop, :stop])
            )
            cause = (
                "this quadratic row is not convex, nor a cone: x'x - t^2 <= 0 with t >= 0,"
                " or x'x - 2pq <= 0 with p, q >= 0"
            )
            raise self.sections.error(cause, self.lines[used[min(first, len(used) - 1)]])
        matrix = signs @ without_flat_rows(convex) + sp.diags_array(1.0 * conic[blocks]) @ matrix
        filled = np.flatnonzero(row_lengths(matrix))
        matrix, starts = matrix[filled][:, filled], np.searchsorted(filled, starts)
        matrix.sort_indices()
        return QuadraticRows(rows, starts, columns[filled], matrix, conic)

    def _blocks(self, chosen: Mask) -> tuple[sp.csr_array, Indices, Indices]:
        """A block-diagonal matrix without empty rows, and the section and column of each row."""
        products = self.products[chosen]
        keys = self.owners[chosen] * self.order + np.stack([products["i"], products["j"]])
        keys, places = np.unique(keys.ravel(), return_inverse=True)
        i, j = places.astype(np.int32).reshape(2, -1)
        matrix = self._matrix(chosen, i, j, len(keys))
        filled = np.flatnonzero(row_lengths(matrix))
        return matrix[filled][:, filled], keys[filled] // self.order, keys[filled] % self.order

    def _matrix(self, chosen: Mask, i: Indices, j: Indices, order: int) -> sp.csr_array:
        """The symmetric matrix that has the chosen products at (i, j)."""
        owners, lines = self.owners[chosen], self.products["line"][chosen]
        one_triangle = self.one_triangle[owners]
        i, j = np.where(one_triangle & (i < j), (j, i), (i, j))
        # Adding the transpose doubles all but the mirrored entries.
        weights = self.factors[owners] * np.where(one_triangle & (i != j), 1.0, 0.5)
        values = self.products["value"][chosen]
        half = sp.csr_array((weights * values, (i, j)), shape=(order, order))
        if half.nnz < len(values):
            cause = "a quadratic entry is given again, or with its mirror image; they are added"
            self.sections.doubt(cause, lines[repeats(i.astype(np.int64) * order + j)])
        matrix = sp.csr_array(half + half.T)
        if not np.isfinite(matrix.data).all():
            cause = "this coefficient is too large for double precision"
            raise self.sections.error(cause, lines[abs(values).argmax()])
        if not one_triangle.all():
            here, there = half[i, j], half[j, i]
            lopsided = ~one_triangle & (abs(here / 2 - there / 2) > _ASYMMETRY * abs(here))
            if lopsided.any():
                cause = "this section lists both triangles, but this entry's mirror image differs"
                raise self.sections.error(cause, lines[lopsided][0])
        return matrix

    def _refuse(self, faulty: Mask, sections: Indices, cause: str) -> None:
        if faulty.any():
            raise self.sections.error(cause, self.lines[sections[faulty][0]])


def _has_conic_form(matrix: sp.csr_array, blocks: Indices, nonnegative: Mask) -> Mask:
    """Which blocks are a positive diagonal beside `-t^2` or `-2pq`, with t, p and q nonnegative."""
    entries = matrix.tocoo()
    i, j = entries.coords
    alone = row_lengths(matrix.tocsr())[i] == 1
    heads = alone & (entries.data < 0) & nonnegative[i]
    tails = alone & (entries.data > 0) & (i == j)

    def count(found: Mask) -> Indices:
        return np.bincount(blocks[i[found]], minlength=blocks[-1] + 1)

    return (count(~heads & ~tails) == 0) & (count(heads & (i >= j)) == 1)
