"""A sparse F with `F'F = M`, for a positive semidefinite M that may be singular."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices
from ..errors import InputError
from ..linalg.definite import SLACK
from ..linalg.ordering.degree import minimum_degree

# Added to the diagonal, relative to each row's size. A block takes the least that lets it factor.
SHIFTS = np.array([0, 1e-15, 1e-13, 1e-11, 2 * SLACK])
NEGLIGIBLE = 1e-10  # a row of F that adds at most this share to M's diagonal is left out


class SquareRoot:
    """One sparse Cholesky factorization of all the diagonal blocks, which `blocks` labels.

    M has no empty row. Row k of `factor` was eliminated at row `pivots[k]` of M.
    """

    def __init__(self, matrix: sp.csr_array, blocks: Indices) -> None:
        order = self._order = minimum_degree(sp.triu(matrix, format="csc"))
        matrix, blocks = matrix[order][:, order], blocks[order]
        self._lu, diagonal = _shifted_lu(matrix, blocks), matrix.diagonal()
        root = _cholesky_rows(self._lu)
        kept = np.zeros(len(order), bool)
        kept[root.row[root.data**2 > NEGLIGIBLE * diagonal[root.col]]] = True
        if not kept.all():
            # A shift tilts the null space. With the dependent rows propped up, none is needed.
            self._lu = _shifted_lu(matrix + sp.diags_array(diagonal * ~kept), blocks)
            root = _cholesky_rows(self._lu)
        self.factor = sp.csr_array((root.data, (root.row, order[root.col])), root.shape)[kept]
        self.pivots = order[kept]

    def preimage(self, image: Floats) -> Floats:
        """A v with `F v = image`."""
        v = np.empty(len(self._order))
        v[self._order] = self._lu.solve((self.factor.T @ image)[self._order])
        return v


def _shifted_lu(matrix: sp.csr_array, blocks: Indices) -> Any:
    """Factors with positive diagonal pivots. SuperLU's, since our own do not show their entries."""
    from scipy.sparse.linalg import splu

    sizes, attempts = abs(matrix).sum(axis=1), np.zeros(len(blocks), int)
    while attempts.max(initial=0) < len(SHIFTS):
        shifted = sp.csc_array(matrix + sp.diags_array(SHIFTS[attempts] * sizes))
        try:
            lu = splu(shifted, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
        except RuntimeError:  # a pivot is exactly zero, and it is not said which
            attempts += 1
            continue
        failed = (lu.perm_r != lu.perm_c) | ~(lu.U.diagonal()[lu.perm_c] > 0)
        if not failed.any():
            return lu
        attempts += np.isin(blocks, blocks[failed])
    raise InputError("a quadratic row is not convex")


def _cholesky_rows(lu: Any) -> sp.coo_array:
    """The upper Cholesky factor, with rows and columns numbered as in the factored matrix."""
    U, nodes = lu.U.tocoo(), np.argsort(lu.perm_c)
    entries = U.data / np.sqrt(U.diagonal())[U.row]
    return sp.coo_array((entries, (nodes[U.row], nodes[U.col])), U.shape)
