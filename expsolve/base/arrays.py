"""Array types and index arithmetic that all layers share."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def starts_of(sizes: Indices | Mask) -> Indices:
    """Where consecutive blocks of these sizes begin, followed by their total."""
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.add.accumulate(sizes, dtype=np.int64, out=starts[1:])
    return starts


def ranges(firsts: Indices, sizes: Indices) -> Indices:
    """`range(first, first + size)` for each pair, joined."""
    starts = starts_of(sizes)
    return np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(sizes)


def row_lengths(matrix: Any) -> Indices:
    """Of a sparse matrix that is stored by rows."""
    return matrix.indptr[1:] - matrix.indptr[:-1]


def largest(values: Floats) -> float:
    """The largest magnitude, which is 0 for no values and NaN if any is NaN."""
    return float(np.abs(values).max(initial=0.0))


def geometric_mean(values: Floats) -> float:
    """Of positive values; 0 if there are none."""
    return float(np.exp(np.log(values).sum() / len(values))) if len(values) else 0.0


def triangle_size(order: int) -> int:
    return order * (order + 1) // 2


def triangle_order(size: int) -> int:
    return int((2 * size) ** 0.5)


def triangle_places(at: Indices) -> tuple[Indices, Indices]:
    """The rows and columns of these entries of a lower triangle, stored by rows."""
    rows = ((np.sqrt(8.0 * at + 1) - 1) / 2).astype(np.int64)
    return rows, at - rows * (rows + 1) // 2


def padded(matrix: sp.csr_array, rows: int, columns: int) -> sp.csr_array:
    """The matrix, grown to this shape by zeros. It shares its entries with the original."""
    indptr = np.pad(matrix.indptr, (0, rows - matrix.shape[0]), mode="edge")
    return sp.csr_array((matrix.data, matrix.indices, indptr), (rows, columns))
