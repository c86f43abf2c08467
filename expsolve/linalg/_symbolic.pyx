"""The elimination tree and the column counts of a Cholesky factor.

The matrix is a graph (`starts`, `neighbours`) whose node `node_of[j]` is column j of the factor;
`column_of` is the inverse map. A parent always comes after its children.
"""

from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    NONE = -1


def inverse(permutation):
    """Where each node stands in the permutation."""
    cdef const int[::1] nodes = np.ascontiguousarray(permutation, np.int32)
    cdef int place, node, n = nodes.shape[0]
    cdef int[::1] places = np.empty(n, np.int32)
    places[:] = NONE
    for place in range(n):
        node = nodes[place]
        if not 0 <= node < n or places[node] != NONE:
            raise ValueError("the permutation must list each node once")
        places[node] = place
    return places.base


def elimination_tree(
    const int64_t[::1] starts,
    const int[::1] neighbours,
    const int[::1] node_of,
    const int[::1] column_of,
):
    """Each column's parent, by Liu's algorithm with path compression."""
    cdef int n = node_of.shape[0]
    cdef int[::1] parent = np.full(n, NONE, np.int32)
    cdef int[::1] ancestor = np.full(n, NONE, np.int32)
    cdef int row, column, above
    cdef int64_t at
    with nogil:
        for row in range(n):
            for at in range(starts[node_of[row]], starts[node_of[row] + 1]):
                column = column_of[neighbours[at]]
                while column < row:
                    above = ancestor[column]
                    ancestor[column] = row
                    if above == NONE:
                        parent[column] = row
                        break
                    column = above
    return parent.base


def postorder(const int[::1] parent):
    """New numbers for the columns, under which each subtree is a range that ends at its root."""
    cdef int n = parent.shape[0]
    cdef int[::1] number = np.empty(n, np.int32)
    # First the size of each subtree, then the end of the part of its range not yet given out.
    cdef int[::1] room = np.ones(n, np.int32)
    cdef int column
    cdef int room_for_roots = n
    cdef int* end
    with nogil:
        for column in range(n):
            if parent[column] != NONE:
                room[parent[column]] += room[column]
        for column in range(n - 1, -1, -1):
            end = &room_for_roots if parent[column] == NONE else &room[parent[column]]
            number[column] = end[0] - 1
            end[0] -= room[column]
            room[column] = number[column]
    return number.base


def column_counts(
    const int64_t[::1] starts,
    const int[::1] neighbours,
    const int[::1] node_of,
    const int[::1] column_of,
    const int[::1] parent,
):
    """The entries in each column, diagonal included. The tree must be in postorder.

    Row i of the factor is a subtree with root i. Put +1 on each of the row's entries in the matrix,
    -1 where the paths from consecutive ones meet, and -1 on the parent of i: the sum below a column
    is then 1 if it is in that subtree and 0 if not (Gilbert, Ng and Peyton, 1994).
    """
    cdef int n = node_of.shape[0]
    cdef int[::1] counts = np.zeros(n, np.int32)
    cdef int[::1] latest = np.full(n, NONE, np.int32)  # the last column met in each row
    cdef int[::1] ancestor = np.arange(n, dtype=np.int32)  # links finished columns upward
    cdef int row, column
    cdef int64_t at
    with nogil:
        for column in range(n):
            if latest[column] == NONE:  # a leaf, whose row is only the diagonal
                counts[column] += 1
            for at in range(starts[node_of[column]], starts[node_of[column] + 1]):
                row = column_of[neighbours[at]]
                if row > column:
                    counts[column] += 1
                    if latest[row] != NONE:
                        counts[unfinished_ancestor(&ancestor[0], latest[row])] -= 1
                    latest[row] = column
            if parent[column] != NONE:
                ancestor[column] = parent[column]
                counts[parent[column]] -= 1
        for column in range(n):
            if parent[column] != NONE:
                counts[parent[column]] += counts[column]
    return counts.base


cdef inline int unfinished_ancestor(int* ancestor, int column) noexcept nogil:
    while ancestor[column] != column:
        ancestor[column] = ancestor[ancestor[column]]
        column = ancestor[column]
    return column
