"""Whether a sparse symmetric matrix is positive semidefinite, up to rounding."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask
from ._ldl import LDL
from ._symbolic import Analysis
from .ordering.degree import minimum_degree

# Files give a singular matrix to a few digits, which can leave it a little indefinite.
SLACK = 1e-9
# Cancellation leaves up to this, relative to the largest diagonal entry, where a zero belongs.
NOISE = 1e-11


def without_noise(matrix: sp.csr_array, starts: Indices) -> sp.csr_array:
    """Clear the rows and columns of rounding noise that keep a block from being semidefinite.

    The diagonal blocks begin at `starts`, and none is empty. A tiny row that does no harm stays,
    since it may be real, in other units.
    """
    diagonal, sizes = matrix.diagonal(), _row_maxima(matrix)
    scales = np.repeat(np.maximum.reduceat(diagonal, starts[:-1]), np.diff(starts))
    faint = (sizes > 0) & (sizes < NOISE * scales)
    matrix = _cleared(matrix, faint & (diagonal <= 0))
    # A positive diagonal entry can be noise too, and then too small for the rest of its row.
    coupled = faint & (np.diff(matrix.indptr) > 1)
    for block in np.flatnonzero(np.logical_or.reduceat(coupled, starts[:-1])):
        span = slice(starts[block], starts[block + 1])
        coupled[span] &= not _is_semidefinite_in_any_units(matrix[span, span])
    return _cleared(matrix, coupled)


def without_flat_rows(matrix: sp.csr_array) -> sp.csr_array:
    """Where `is_semidefinite` passes a diagonal entry that is not positive, its row is slack."""
    return _cleared(matrix, matrix.diagonal() <= 0)


def is_semidefinite(matrix: sp.csr_array) -> bool:
    """Up to a change of each diagonal entry by `SLACK` times the size of its row."""
    order = matrix.shape[0]
    if np.abs(matrix.data).max(initial=0) > 2.0**960:  # the sum of a row must not overflow
        matrix = matrix / 2.0**64
    sizes = abs(matrix).sum(axis=1)
    if (matrix.diagonal() >= sizes / 2).all():  # Gershgorin
        return True
    upper = sp.triu(matrix + sp.diags_array(SLACK * sizes + (sizes == 0)), format="csc")
    if not (upper.diagonal() > 0).all():
        return False
    upper.indptr, upper.indices = upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
    factors = LDL(Analysis(upper, minimum_degree(upper)), np.ones(order, np.int8))
    return factors.factor(upper.data, np.zeros(order), 0.0, 1.0) == 0


def _is_semidefinite_in_any_units(matrix: sp.csr_array) -> bool:
    """With a unit diagonal, a small row cannot borrow slack from a large one."""
    matrix = without_flat_rows(matrix)
    diagonal = matrix.diagonal()
    units = sp.diags_array(1 / np.sqrt(np.where(diagonal > 0, diagonal, 1)))
    correlations = sp.csr_array(units @ matrix @ units)
    return bool(np.isfinite(correlations.data).all()) and is_semidefinite(correlations)


def _row_maxima(matrix: sp.csr_array) -> Floats:
    return np.ravel(abs(matrix).max(axis=1).toarray())


def _cleared(matrix: sp.csr_array, rows: Mask) -> sp.csr_array:
    """Without those rows and their columns."""
    lengths = np.diff(matrix.indptr)
    if not lengths[rows].any():
        return matrix
    matrix = matrix.copy()
    matrix.data[np.repeat(rows, lengths) | rows[matrix.indices]] = 0
    matrix.eliminate_zeros()
    return matrix
