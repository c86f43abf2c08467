"""Adjacency lists of a symmetric matrix, and of what a first round of elimination leaves."""

from libc.stdint cimport int64_t
from numpy cimport ndarray

import numpy as np

from ...base._arrays cimport as_ints, ints, length, longs, new_ints, new_longs


def adjacency(upper):
    """The starts (int64) and the contents (int32) of each node's list of neighbours."""
    cdef ndarray pointers = as_ints(upper.indptr), rows = as_ints(upper.indices)
    cdef const int* indptr = ints(pointers)
    cdef const int* indices = ints(rows)
    cdef int n = length(pointers) - 1
    cdef int row, column, entry
    # Shifted by one, the starts serve as cursors, and filling the lists moves them into place.
    cdef ndarray cursors = new_longs(n + 2)
    cdef int64_t* starts = longs(cursors)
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

    cdef ndarray lists = new_ints(starts[n + 1])
    cdef int* neighbours = ints(lists)
    for column in range(n):
        for entry in range(indptr[column], indptr[column + 1]):
            row = indices[entry]
            if row != column:
                neighbours[starts[row + 1]] = column
                neighbours[starts[column + 1]] = row
                starts[row + 1] += 1
                starts[column + 1] += 1
    return cursors[: n + 1], lists


def remainder(
    const int64_t[::1] starts,
    const int[::1] neighbours,
    const unsigned char[::1] first,
    const int[::1] kept,
):
    """The graph on the `kept` nodes, numbered from 0, once those in `first` are eliminated."""
    cdef int n = first.shape[0]
    cdef int count = kept.shape[0]
    numbers = np.full(n, -1, np.int32)
    numbers[kept] = np.arange(count, dtype=np.int32)
    cdef const int[::1] number = numbers
    cdef int64_t[::1] clique_starts = np.zeros(n + 1, np.int64)
    cdef int[::1] members = np.empty(starts[n] + 1, np.int32)
    cdef int64_t at, place, size
    cdef int64_t used = 0
    cdef int64_t room = 0
    cdef int i, j, new, member
    with nogil:
        for i in range(n):
            if first[i]:
                for at in range(starts[i], starts[i + 1]):
                    members[used] = number[neighbours[at]]
                    used += members[used] >= 0
            clique_starts[i + 1] = used
        for new in range(count):
            size = 0
            for at in range(starts[kept[new]], starts[kept[new] + 1]):
                size += max(clique_starts[neighbours[at] + 1] - clique_starts[neighbours[at]], 1)
            room += min(size, count)

    cdef int64_t[::1] new_starts = np.zeros(count + 1, np.int64)
    cdef int[::1] joined = np.empty(room + 1, np.int32)
    cdef int[::1] met_by = np.full(count, -1, np.int32)
    with nogil:
        used = 0
        for new in range(count):
            met_by[new] = new
            for at in range(starts[kept[new]], starts[kept[new] + 1]):
                j = neighbours[at]
                if first[j]:
                    for place in range(clique_starts[j], clique_starts[j + 1]):
                        member = members[place]
                        joined[used] = member
                        used += met_by[member] != new
                        met_by[member] = new
                elif number[j] >= 0 and met_by[number[j]] != new:
                    joined[used] = number[j]
                    used += 1
                    met_by[number[j]] = new
            new_starts[new + 1] = used
    return new_starts.base, joined.base[:used]
