"""The patterns of a `Substitution`. `sizes` has the orders of the scaling's consecutive blocks."""

import numpy as np

from ..linalg._products cimport Sparse


def absorbed_multiples(Sparse G, const int[::1] sizes, const unsigned char[::1] pinned):
    """1 over the entry of each absorbed row, and 0 for the others.

    A block is absorbed if each of its rows is a constant, or a variable that no such block shares.
    """
    cdef double[::1] multiples = np.zeros(G.rows)
    cdef int[::1] claims = np.zeros(G.columns, np.int32)
    cdef int block, row, p, end, first = 0
    for block in range(sizes.shape[0]):
        end = first + sizes[block]
        if sizes[block] > 1 and holds_lone_variables(G, first, end, pinned):
            for p in range(G.starts[first], G.starts[end]):
                claims[G.at[p]] += 1
        first = end
    first = 0
    for block in range(sizes.shape[0]):
        end = first + sizes[block]
        if sizes[block] > 1 and holds_lone_variables(G, first, end, pinned):
            for p in range(G.starts[first], G.starts[end]):
                if claims[G.at[p]] > 1:
                    break
            else:
                for row in range(first, end):
                    if G.starts[row] < G.starts[row + 1]:
                        multiples[row] = 1 / G.values[G.starts[row]]
        first = end
    return multiples.base


cdef bint holds_lone_variables(
    Sparse G, int first, int end, const unsigned char[::1] pinned
) noexcept:
    cdef int row, count
    for row in range(first, end):
        count = G.starts[row + 1] - G.starts[row]
        if count > 1 or count == 1 and pinned[G.at[G.starts[row]]]:
            return False
    return True


def triangles(Sparse G, const int[::1] sizes, const double[::1] multiples):
    """An order of the rows within each block, and an L of zeros that is triangular in that order.

    A triangular block spreads a row's pattern to the rows after it, and a column's to the columns
    before it. So the sparsest rows come first, and the densest columns.
    """
    cdef int[::1] uses = np.bincount(G.indices, minlength=G.columns).astype(np.int32)
    cdef int[::1] order = np.empty(G.rows, np.int32), key = np.empty(G.rows, np.int32)
    cdef int[::1] starts = np.zeros(G.rows + 1, np.int32)
    cdef int block, row, i, j, first = 0
    for block in range(sizes.shape[0]):
        for row in range(first, first + sizes[block]):  # a stable insertion sort
            key[row] = G.starts[row + 1] - G.starts[row]
            if multiples[row] != 0:
                key[row] = G.rows + 1 - uses[G.at[G.starts[row]]]
            i = row
            while i > first and key[order[i - 1]] > key[row]:
                order[i] = order[i - 1]
                i -= 1
            order[i] = row
        for i in range(sizes[block]):
            starts[order[first + i] + 1] = i + 1
        first += sizes[block]
    for row in range(G.rows):
        starts[row + 1] += starts[row]

    cdef int[::1] at = np.empty(starts[G.rows], np.int32)
    first = 0
    for block in range(sizes.shape[0]):
        for row in range(first, first + sizes[block]):
            for j in range(starts[row + 1] - starts[row]):
                at[starts[row] + j] = order[first + j]
        first += sizes[block]
    return order.base, Sparse(starts.base, at.base, np.zeros(at.shape[0]), G.rows)


def pattern_of_T(Sparse G, Sparse L, const double[::1] multiples):
    """The identity, but for each absorbed block: L's pattern, on its variables. Entries are 1."""
    cdef int[::1] starts = np.zeros(G.columns + 1, np.int32)
    cdef int row, column, p, q
    for row in range(G.rows):
        if multiples[row] != 0:
            for p in range(L.starts[row], L.starts[row + 1]):
                starts[G.at[G.starts[row]] + 1] += multiples[L.at[p]] != 0
    for column in range(G.columns):
        starts[column + 1] = starts[column] + max(starts[column + 1], 1)

    cdef int[::1] at = np.empty(starts[G.columns], np.int32)
    for column in range(G.columns):
        at[starts[column]] = column
    for row in range(G.rows):
        if multiples[row] != 0:
            q = starts[G.at[G.starts[row]]]
            for p in range(L.starts[row], L.starts[row + 1]):
                if multiples[L.at[p]] != 0:
                    at[q] = G.at[G.starts[L.at[p]]]
                    q += 1
    return Sparse(starts.base, at.base, np.ones(at.shape[0]), G.columns)
