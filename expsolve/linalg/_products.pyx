"""Products of vectors and sparse matrices, into arrays that the caller owns.

They run on one thread and in a fixed order, so NumPy's BLAS never competes with SciPy's.
"""

import numpy as np

from libc.math cimport fabs


def dot(const double[::1] x, const double[::1] y):
    cdef double total = 0
    with nogil:
        if x.shape[0]:
            total = sum_of_products(&x[0], &y[0], x.shape[0])
    return total


def largest_sum(const double[::1] x, double b, const double[::1] y):
    """max |x + b y|, which is NaN if any of them is."""
    cdef Py_ssize_t i
    cdef double size, most = 0
    with nogil:
        for i in range(x.shape[0]):
            size = fabs(x[i] + b * y[i])
            if size > most or size != size:
                most = size
    return most


def largest(const double[::1] x):
    """max |x|, which may pass over NaN."""
    cdef Py_ssize_t i, n = x.shape[0]
    cdef double a = 0, b = 0
    with nogil:
        for i in range((n + 1) // 2):  # from both ends, so that neither maximum waits for the other
            a = max(a, fabs(x[i]))
            b = max(b, fabs(x[n - 1 - i]))
    return max(a, b)


def multiply(double a, const double[::1] x, double[::1] out):
    """out = a x."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(x.shape[0]):
            out[i] = a * x[i]


def combine(double a, const double[::1] x, double b, const double[::1] y, double[::1] out):
    """out = a x + b y. out may be x or y."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(x.shape[0]):
            out[i] = a * x[i] + b * y[i]


cdef class Sparse:
    """A matrix by rows, whose pattern is fixed and whose `data` may be changed in place."""

    def __init__(self, indptr, indices, data, int columns):
        self.indptr = np.ascontiguousarray(indptr, np.int32)
        self.indices = np.ascontiguousarray(indices, np.int32)
        self.data = data
        self.starts, self.at, self.values = self.indptr, self.indices, data
        self.rows, self.columns = len(indptr) - 1, columns

    @staticmethod
    def of(matrix):
        """A view of a SciPy matrix by rows."""
        return Sparse(matrix.indptr, matrix.indices, matrix.data, matrix.shape[1])

    def add_product(self, double weight, const double[::1] x, double[::1] out):
        """out += weight * M x"""
        cdef int i, p
        cdef double total
        with nogil:
            for i in range(self.rows):
                total = 0
                for p in range(self.starts[i], self.starts[i + 1]):
                    total += self.values[p] * x[self.at[p]]
                out[i] += weight * total

    def add_transposed_product(self, double weight, const double[::1] x, double[::1] out):
        """out += weight * M' x"""
        cdef int i, p
        cdef double entry
        with nogil:
            for i in range(self.rows):
                entry = weight * x[i]
                for p in range(self.starts[i], self.starts[i + 1]):
                    out[self.at[p]] += self.values[p] * entry

    def add_both_products(
        self, const double[::1] x, double[::1] by_rows, const double[::1] y, double[::1] by_columns
    ):
        """by_rows += M x and by_columns += M' y, in one pass over M."""
        cdef const int* starts = &self.starts[0]
        cdef const int* at = &self.at[0] if self.at.shape[0] else NULL
        cdef const double* values = &self.values[0] if self.at.shape[0] else NULL
        cdef int i, p
        cdef double total, entry
        with nogil:
            for i in range(self.rows):
                total, entry = by_rows[i], y[i]
                for p in range(starts[i], starts[i + 1]):
                    total += values[p] * x[at[p]]
                    by_columns[at[p]] += values[p] * entry
                by_rows[i] = total

    def assign_product(
        self, const int[::1] rows, Sparse left, Sparse middle, Sparse right, double[::1] zeros
    ):
        """Become `left[rows] @ middle @ right`. zeros is scratch, one per column, left as found."""
        cdef int k, i, j, p, q, r
        cdef double entry
        with nogil:
            for k in range(self.rows):
                for p in range(left.starts[rows[k]], left.starts[rows[k] + 1]):
                    i = left.at[p]
                    for q in range(middle.starts[i], middle.starts[i + 1]):
                        j = middle.at[q]
                        entry = left.values[p] * middle.values[q]
                        for r in range(right.starts[j], right.starts[j + 1]):
                            zeros[right.at[r]] += entry * right.values[r]
                for p in range(self.starts[k], self.starts[k + 1]):
                    self.values[p] = zeros[self.at[p]]
                    zeros[self.at[p]] = 0

    @staticmethod
    def pattern_of_product(const int[::1] rows, Sparse left, Sparse middle, Sparse right):
        """The starts and the unsorted columns of the rows of `left[rows] @ middle @ right`."""
        cdef int[::1] starts = np.zeros(rows.shape[0] + 1, np.int32)
        cdef int[::1] seen = np.empty(right.columns, np.int32), at = np.empty(0, np.int32)
        cdef int k, i, j, p, q, r, count = 0
        cdef bint writing
        for writing in (False, True):
            at, count = np.empty(count, np.int32), 0
            seen[:] = -1
            with nogil:
                for k in range(rows.shape[0]):
                    for p in range(left.starts[rows[k]], left.starts[rows[k] + 1]):
                        i = left.at[p]
                        for q in range(middle.starts[i], middle.starts[i + 1]):
                            j = middle.at[q]
                            for r in range(right.starts[j], right.starts[j + 1]):
                                if seen[right.at[r]] != k:
                                    seen[right.at[r]] = k
                                    if writing:
                                        at[count] = right.at[r]
                                    count += 1
                    starts[k + 1] = count
        return starts.base, at.base

    @staticmethod
    def assemble(int order, const int[::1] rows, const int[::1] columns):
        """A square matrix of zeros with these entries, which may repeat, and where each one is."""
        cdef Py_ssize_t k, entries = rows.shape[0]
        cdef int[::1] ends = np.zeros(order + 1, np.int32), by_row = np.empty(entries, np.int32)
        cdef int[::1] starts = np.zeros(order + 1, np.int32), at = np.empty(entries, np.int32)
        cdef int[::1] latest = np.full(order, -1, np.int32)
        cdef Py_ssize_t[::1] places = np.empty(entries, np.intp)
        cdef int i, column, count = 0
        with nogil:
            for k in range(entries):
                ends[rows[k] + 1] += 1
            for i in range(order):
                ends[i + 1] += ends[i]
            for k in range(entries):
                by_row[ends[rows[k]]] = k
                ends[rows[k]] += 1
            for i in range(order):
                for k in range(ends[i - 1] if i else 0, ends[i]):
                    column = columns[by_row[k]]
                    if latest[column] < starts[i]:
                        latest[column], at[count] = count, column
                        count += 1
                    places[by_row[k]] = latest[column]
                starts[i + 1] = count
        return Sparse(starts.base, at.base[:count].copy(), np.zeros(count), order), places.base
