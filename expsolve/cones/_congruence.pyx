"""The products <A_i, V A_j V> of sparse symmetric matrices A under a dense one V."""

import numpy as np

from libc.float cimport DBL_EPSILON
from libc.math cimport M_SQRT2, fabs
from scipy.linalg.cython_blas cimport dgemm

# How many multiply-adds of a dense product cost as much as one term of the sparse formula.
cdef double DENSE_SPEED = 16


cdef class Congruence:
    """Block k has the matrices firsts[k] to firsts[k + 1], the fullest first.

    Matrix j has the entries starts[j] to starts[j + 1], each from one triangle, as packed.
    """

    cdef const int[::1] orders, firsts, starts, rows, columns
    cdef double[::1] values, left, right, product
    cdef int[::1] places, used

    def __init__(self, orders, packed, firsts, starts, rows, columns):
        self.orders, self.firsts, self.starts = orders, firsts, starts
        self.rows, self.columns = rows, columns
        # Halving the diagonal lets each entry count as a pair.
        self.values = packed / np.where(rows == columns, 2, M_SQRT2)
        largest = int(np.max(orders))
        self.left, self.right, self.product = np.zeros((3, largest**2))
        self.places, self.used = np.full((2, largest), -1, np.int32)

    cdef inline double sparse_terms(self, int j, int last) noexcept nogil:
        cdef double own = self.starts[j + 1] - self.starts[j]
        return own * (self.starts[last] - self.starts[j])

    cdef inline double dense_terms(self, double n, int j, int last) noexcept nogil:
        cdef double own = self.starts[j + 1] - self.starts[j]
        cdef double gathered = (self.starts[last] - self.starts[j]) / 2.0
        return own * n + (min(2 * own, n) + 2) * n * n / DENSE_SPEED + gathered

    def work(self):
        """What `compute` costs, in flops of a dense product."""
        cdef int k, j, last
        cdef double terms = 0
        for k in range(self.orders.shape[0]):
            last = self.firsts[k + 1]
            for j in range(self.firsts[k], last):
                terms += min(self.sparse_terms(j, last), self.dense_terms(self.orders[k], j, last))
        return 2 * DENSE_SPEED * terms

    def compute(self, const double[::1] weights, double[::1] out):
        """For each block, and each of its j, write the products with every i >= j."""
        cdef int k, j, n, last
        cdef Py_ssize_t square = 0, at = 0
        with nogil:
            for k in range(self.orders.shape[0]):
                n, last = self.orders[k], self.firsts[k + 1]
                for j in range(self.firsts[k], last):
                    if self.sparse_terms(j, last) > self.dense_terms(n, j, last):
                        self.through_dense(n, &weights[square], j, last, &out[at])
                    else:
                        self.entry_by_entry(n, &weights[square], j, last, &out[at])
                    at += last - j
                square += <Py_ssize_t>n * n

    cdef void entry_by_entry(
        self, Py_ssize_t n, const double* V, int j, int last, double* out
    ) noexcept nogil:
        cdef int i, p, q, r, c
        cdef const double* first
        cdef const double* second
        cdef double total
        for i in range(last - j):
            out[i] = 0
        for q in range(self.starts[j], self.starts[j + 1]):
            first, second = V + self.rows[q] * n, V + self.columns[q] * n
            for i in range(j, last):
                total = 0
                for p in range(self.starts[i], self.starts[i + 1]):
                    r, c = self.rows[p], self.columns[p]
                    total += self.values[p] * (first[r] * second[c] + first[c] * second[r])
                out[i - j] += 2 * self.values[q] * total

    cdef void through_dense(
        self, int n, const double* V, int j, int last, double* out
    ) noexcept nogil:
        """Form V A_j V as (V A_j)[:, used] V[:, used]', over the rows that A_j uses."""
        cdef int i, p, count = 0
        cdef Py_ssize_t stride = n
        cdef double one = 1, zero = 0, total
        for p in range(self.starts[j], self.starts[j + 1]):
            count = self.add_column(n, V, self.rows[p], self.columns[p], self.values[p], count)
            count = self.add_column(n, V, self.columns[p], self.rows[p], self.values[p], count)
        dgemm(
            "N", "T", &n, &n, &count, &one, &self.left[0], &n, &self.right[0], &n, &zero,
            &self.product[0], &n,
        )
        for i in range(count):
            self.places[self.used[i]] = -1
        out[0] = self.own_product(n, count)
        for i in range(j + 1, last):
            total = 0
            for p in range(self.starts[i], self.starts[i + 1]):
                total += self.values[p] * self.product[self.columns[p] + stride * self.rows[p]]
            out[i - j] = 2 * total

    cdef double own_product(self, Py_ssize_t n, int count) noexcept nogil:
        """The trace of (V A_j)^2, raised by its rounding error so that it cannot be negative."""
        cdef int a, b
        cdef double term, total = 0
        for a in range(count):
            for b in range(count):
                term = self.left[a * n + self.used[b]] * self.left[b * n + self.used[a]]
                total += term + DBL_EPSILON * fabs(term)
        return total

    cdef inline int add_column(
        self, Py_ssize_t n, const double* V, int source, int target, double value, int count
    ) noexcept nogil:
        cdef Py_ssize_t i
        if self.places[target] < 0:
            self.places[target], self.used[count] = count, target
            for i in range(n):
                self.left[count * n + i] = 0
                self.right[count * n + i] = V[target * n + i]
            count += 1
        cdef double* column = &self.left[self.places[target] * n]
        for i in range(n):
            column[i] += value * V[source * n + i]
        return count
