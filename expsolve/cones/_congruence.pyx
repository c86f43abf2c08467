"""The products <A_i, V A_j V> of sparse symmetric matrices A under a dense one V."""

import numpy as np

from ..base.arrays import starts_of

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport M_SQRT2, fabs
from scipy.linalg.cython_blas cimport dgemm

from ._symmetric cimport pack_upper

# Costs are in multiply-adds of a dense product.
cdef double TERM_COST = 24  # of a term of the sparse formula
cdef double GATHER_COST = 10  # of an entry that is fetched or stored on its own
cdef double DOT_COST = 5  # of a term of a short dot product


cdef inline double short_dot(Py_ssize_t n, const double* u, const double* v) noexcept nogil:
    """Two sums, so that an addition need not wait for the one before."""
    cdef Py_ssize_t i
    cdef double even = u[n - 1] * v[n - 1] if n % 2 else 0, odd = 0
    for i in range(n // 2):
        even += u[2 * i] * v[2 * i]
        odd += u[2 * i + 1] * v[2 * i + 1]
    return even + odd


cdef inline double gathered_dot(
    Py_ssize_t n, const double* u, const long long* at, const double* v
) noexcept nogil:
    """The same with v[at]."""
    cdef Py_ssize_t i
    cdef double even = u[n - 1] * v[at[n - 1]] if n % 2 else 0, odd = 0
    for i in range(n // 2):
        even += u[2 * i] * v[at[2 * i]]
        odd += u[2 * i + 1] * v[at[2 * i + 1]]
    return even + odd


@cython.final
cdef class Congruence:
    """Block k has the matrices firsts[k] to firsts[k + 1], the fullest first.

    Matrix j has the entries starts[j] to starts[j + 1], each from one triangle, as packed.
    """

    def __init__(self, orders, packed, firsts, starts, rows, columns):
        self.orders, self.firsts, self.starts = orders, firsts, starts
        self.rows, self.columns = rows, columns
        # Halving the diagonal lets each entry count as a pair.
        self.values = packed / np.where(rows == columns, 2, M_SQRT2)
        self.offsets = columns + np.repeat(orders, np.diff(starts[firsts])).astype(np.int64) * rows
        largest = int(np.max(orders))
        self.left, self.right = np.zeros((2, largest**2))
        self.product, self.terms = np.zeros(2 * largest**2), np.zeros(np.diff(firsts).max())
        self.places, self.used = np.full((2, largest), -1, np.int32)
        self.spans = np.zeros(len(starts) - 1, np.int32)  # how many rows each matrix uses
        cdef int[::1] user = np.full(largest, -1, np.int32)
        cdef int j, p
        for j in range(self.spans.shape[0]):
            for p in range(self.starts[j], self.starts[j + 1]):
                self.spans[j] += user[self.rows[p]] != j
                user[self.rows[p]] = j
                self.spans[j] += user[self.columns[p]] != j
                user[self.columns[p]] = j

    def pair(self, const int[::1] labels, Py_ssize_t label_count):
        """The pairs of labels, one label to a matrix, by which `compute` sums over the blocks."""
        ends = np.repeat(self.firsts[1:], np.diff(self.firsts))
        cdef long long[::1] begins = starts_of(ends - np.arange(len(ends)))
        cdef long long[::1] by_label = np.argsort(labels, kind="stable").astype(np.int64)
        cdef Py_ssize_t at, j, total = begins[labels.shape[0]]
        cdef int[:, ::1] pairs = np.empty((2, min(total, label_count * label_count)), np.int32)
        cdef int[::1] latest = np.full(label_count, -1, np.int32)  # pair with this second label
        cdef int other, count = 0
        self.slots = np.empty(total, np.int32)
        for j in by_label:
            for at in range(begins[j], begins[j + 1]):
                other = labels[j + at - begins[j]]
                if latest[other] < 0 or pairs[0, latest[other]] != labels[j]:
                    pairs[0, count], pairs[1, count], latest[other] = labels[j], other, count
                    count += 1
                self.slots[at] = latest[other]
        return np.array(pairs[0, :count]), np.array(pairs[1, :count])

    cdef (double, double, double) costs(self, double n, int j, int last) noexcept nogil:
        """Of matrix j's products: entry by entry, through dot products, and through a dense one."""
        cdef double own = self.starts[j + 1] - self.starts[j]
        cdef double later = self.starts[last] - self.starts[j + 1]
        cdef double rows = self.spans[j]
        cdef double shared = (2 * own + 2 * rows) * n * DOT_COST + later * GATHER_COST
        return (
            own * (own + later) * TERM_COST,
            shared + rows * n * GATHER_COST + later * (rows + 4) * DOT_COST,
            shared + (rows + 4) * n * n,
        )

    def work(self):
        """What `compute` costs, in flops of a dense product."""
        cdef int k, j
        cdef double by_entries, by_dots, by_product, total = 0
        for k in range(self.orders.shape[0]):
            for j in range(self.firsts[k], self.firsts[k + 1]):
                by_entries, by_dots, by_product = self.costs(self.orders[k], j, self.firsts[k + 1])
                total += min(by_entries, by_dots, by_product)
        return 2 * total

    cpdef void compute(self, const double[::1] weights, double[::1] out) noexcept nogil:
        """Write the sum of the products for each pair of labels."""
        cdef int i, j, k, last
        cdef Py_ssize_t n, square = 0, at = 0
        out[:] = 0
        for k in range(self.orders.shape[0]):
            n, last = self.orders[k], self.firsts[k + 1]
            for j in range(self.firsts[k], last):
                self.products(n, &weights[square], j, last, &self.terms[0])
                for i in range(last - j):
                    out[self.slots[at + i]] += self.terms[i]
                at += last - j
            square += n * n

    def scaled(self, int k, const double[::1] root):
        """The packed `U A_j U'` of block k's matrices, one to a row, where `V = U'U`."""
        cdef int j, count, n = self.orders[k], first = self.firsts[k]
        cdef double[:, ::1] out = np.empty((self.firsts[k + 1] - first, n * (n + 1) // 2))
        cdef double one = 1, zero = 0
        with nogil:
            for j in range(first, self.firsts[k + 1]):
                count = self.split(n, &root[0], j)
                dgemm(
                    "N", "T", &n, &n, &count, &one, &self.left[0], &n, &self.right[0], &n, &zero,
                    &self.product[0], &n,
                )
                pack_upper(n, &self.product[0], &out[j - first, 0])
        return out.base

    cdef void products(self, int n, const double* V, int j, int last, double* out) noexcept nogil:
        """Those of matrix j with itself and the later ones of its block, by the cheapest way."""
        cdef double by_entries, by_dots, by_product
        by_entries, by_dots, by_product = self.costs(n, j, last)
        if by_entries <= min(by_dots, by_product):
            self.entry_by_entry(n, V, j, last, out)
            return
        cdef int count = self.split(n, V, j)
        out[0] = self.own_product(n, count)
        if by_dots < by_product:
            self.through_dots(n, count, j, last, out)
        else:
            self.through_dense(n, count, j, last, out)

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

    cdef int split(self, int n, const double* V, int j) noexcept nogil:
        """Write V A_j V as left right', with a column in each for every row that A_j uses."""
        cdef int i, p, count = 0
        for p in range(self.starts[j], self.starts[j + 1]):
            count = self.add_column(n, V, self.rows[p], self.columns[p], self.values[p], count)
            count = self.add_column(n, V, self.columns[p], self.rows[p], self.values[p], count)
        for i in range(count):
            self.places[self.used[i]] = -1
        return count

    cdef void through_dots(
        self, Py_ssize_t n, Py_ssize_t count, int j, int last, double* out
    ) noexcept nogil:
        """Form only the entries of V A_j V that the later matrices have."""
        cdef Py_ssize_t i, k, p
        cdef double total
        cdef double* left = &self.product[0]
        cdef double* right = left + n * count
        for i in range(n):
            for k in range(count):
                left[i * count + k] = self.left[k * n + i]
                right[i * count + k] = self.right[k * n + i]
        for i in range(j + 1, last):
            total = 0
            for p in range(self.starts[i], self.starts[i + 1]):
                total += self.values[p] * short_dot(
                    count, left + self.columns[p] * count, right + self.rows[p] * count
                )
            out[i - j] = 2 * total

    cdef void through_dense(self, int n, int count, int j, int last, double* out) noexcept nogil:
        cdef Py_ssize_t i, first
        cdef double one = 1, zero = 0
        dgemm(
            "N", "T", &n, &n, &count, &one, &self.left[0], &n, &self.right[0], &n, &zero,
            &self.product[0], &n,
        )
        for i in range(j + 1, last):
            first = self.starts[i]
            out[i - j] = 2 * gathered_dot(
                self.starts[i + 1] - first, &self.values[first], &self.offsets[first],
                &self.product[0],
            )

    cdef double own_product(self, Py_ssize_t n, int count) noexcept nogil:
        """The trace of (V A_j)^2, raised by its rounding error so that it cannot be negative."""
        cdef int a, b
        cdef double term, total = 0
        for a in range(count):
            for b in range(count):
                term = self.left[a * n + self.used[b]] * self.left[b * n + self.used[a]]
                total += term + DBL_EPSILON * fabs(term)
        return total

    cdef int add_column(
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
