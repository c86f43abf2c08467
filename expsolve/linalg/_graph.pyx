"""Adjacency lists from one triangle of a symmetric matrix."""

from libc.stdint cimport int64_t

import numpy as np


def adjacency(const int[::1] indptr, const int[::1] indices):
    """The starts (int64) and the contents (int32) of each node's list of neighbours."""
    cdef int n = indptr.shape[0] - 1
    cdef int row, column, entry
    # Shifted by one, the starts serve as cursors, and filling the lists moves them into place.
    cdef int64_t[::1] starts = np.zeros(n + 2, np.int64)
    for column in range(n):
        for entry in range(indptr[column], indptr[column + 1]):
            row = indices[entry]
            if row < 0 or row > column:
                raise ValueError(f"entry ({row}, {column}) is not in the upper triangle")
            if row != column:
                starts[row + 2] += 1
                starts[column + 2] += 1
    for column in range(n):
        starts[column + 2] += starts[column + 1]

    cdef int[::1] neighbours = np.empty(starts[n + 1], np.int32)
    for column in range(n):
        for entry in range(indptr[column], indptr[column + 1]):
            row = indices[entry]
            if row != column:
                neighbours[starts[row + 1]] = column
                neighbours[starts[column + 1]] = row
                starts[row + 1] += 1
                starts[column + 1] += 1
    return np.asarray(starts)[:n + 1], np.asarray(neighbours)
