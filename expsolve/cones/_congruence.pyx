"""The products <A_i, V A_j V> of sparse symmetric matrices A under a dense one V."""

import numpy as np

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport M_SQRT2, fabs
from scipy.linalg.cython_blas cimport dgemm

from ..base._arrays cimport reals
from ..base._atomic cimport fetch_add
from ..base._team cimport Part, must_stop, parts_for, share
from ._symmetric cimport pack_upper

# Costs are in multiply-adds of a dense product.
cdef double TERM_COST = 24  # of a term of the sparse formula
cdef double GATHER_COST = 10  # of an entry that is fetched or stored on its own
cdef double DOT_COST = 5  # of a term of a short dot product
cdef double ADDITION_COST = 40  # of a product, to the factor's storage
cdef double FLOPS = 40  # in a nanosecond
cdef double LONG_WORK = 1e9  # of a block, which may have to stop in the middle
cdef int BATCH = 16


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


cdef inline void own_matrix(Scratch* own, int n, int count) noexcept nogil:
    """product = left right'"""
    cdef double one = 1, zero = 0
    dgemm("N", "T", &n, &n, &count, &one, own.left, &n, own.right, &n, &zero, own.product, &n)


@cython.final
cdef class Congruence:
    """Block k has the matrices firsts[k] to firsts[k + 1], the fullest first.

    Matrix j has the entries starts[j] to starts[j + 1], each from one triangle, as packed.
    `work` has the flops that each block takes, at the speed of a dense product.
    """

    def __init__(self, orders, packed, firsts, starts, rows, columns):
        self.orders, self.firsts, self.starts = orders, firsts, starts
        self.rows, self.columns = rows, columns
        # Halving the diagonal lets each entry count as a pair.
        self.values = packed / np.where(rows == columns, 2, M_SQRT2)
        self.offsets = columns + np.repeat(orders, np.diff(starts[firsts])).astype(np.int64) * rows
        largest, most = int(np.max(orders)), int(np.diff(firsts).max())
        self.make_scratch(largest, most)
        self.spans = np.zeros(len(starts) - 1, np.int32)  # how many rows each matrix uses
        cdef int[::1] user = np.full(largest, -1, np.int32)
        cdef int j, k, p
        for j in range(self.spans.shape[0]):
            for p in range(self.starts[j], self.starts[j + 1]):
                self.spans[j] += user[self.rows[p]] != j
                user[self.rows[p]] = j
                self.spans[j] += user[self.columns[p]] != j
                user[self.columns[p]] = j
        self.work = np.zeros(len(orders))
        cdef double by_entries, by_dots, by_product
        for k in range(self.orders.shape[0]):
            for j in range(self.firsts[k], self.firsts[k + 1]):
                by_entries, by_dots, by_product = self.costs(self.orders[k], j, self.firsts[k + 1])
                self.work[k] += 2 * min(by_entries, by_dots, by_product)
                self.work[k] += 2 * ADDITION_COST * (self.firsts[k + 1] - j)

    cdef int make_scratch(self, Py_ssize_t order, Py_ssize_t matrices) except -1:
        cdef Scratch* own
        cdef int k
        self.memory, self.threads = Arena(), parts_for(order * order * order + matrices * matrices)
        self.scratch = <Scratch*>self.memory.take(self.threads, sizeof(Scratch))
        for k in range(self.threads):
            own = self.scratch + k
            own.left, own.right = self.memory.reals(order * order), self.memory.reals(order * order)
            own.product = self.memory.reals(2 * order * order)
            own.terms = self.memory.reals(matrices)
            own.places, own.used = self.memory.ints(order, -1), self.memory.ints(order, -1)
        return 0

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

    cdef void add_products(self, int k, const double* V, Cliques cliques) noexcept nogil:
        """Those of block k, to clique k."""
        cdef Job job = Job(<void*>self, <void*>cliques, k, 0, V, NULL)
        share(work_on, &job, min(parts_for(self.work[k] / FLOPS), self.threads))

    def scaled(self, int k, const double[::1] root):
        """The packed `U A_j U'` of block k's matrices, one to a row."""
        cdef Py_ssize_t n = self.orders[k], count = self.firsts[k + 1] - self.firsts[k]
        out = np.empty((count, n * (n + 1) // 2))
        cdef Job job = Job(<void*>self, NULL, k, 0, &root[0], reals(out))
        with nogil:
            share(work_on, &job, min(parts_for(count * n * n), self.threads))
        return out

    cdef void work_on(self, Job* job, Scratch* own) noexcept nogil:
        """Threads take a few matrices at a time, whose terms are then added side by side."""
        cdef int j, taken, count, n = self.orders[job.block]
        cdef int first = self.firsts[job.block], last = self.firsts[job.block + 1]
        taken = first + fetch_add(&job.taken, BATCH)
        while taken < last:
            for j in range(taken, min(taken + BATCH, last)):
                if self.work[job.block] > LONG_WORK and must_stop():
                    return
                if job.out == NULL:
                    self.products(own, n, job.V, j, last)
                    (<Cliques>job.cliques).add_row(job.block, j - first, own.terms)
                    continue
                count = self.split(own, n, job.V, j)
                own_matrix(own, n, count)
                pack_upper(n, own.product, job.out + (j - first) * (<Py_ssize_t>n * (n + 1) // 2))
            taken = first + fetch_add(&job.taken, BATCH)

    cdef void products(self, Scratch* own, int n, const double* V, int j, int last) noexcept nogil:
        """Those of matrix j with itself and the later ones of its block, by the cheapest way."""
        cdef double by_entries, by_dots, by_product
        cdef double* out = own.terms
        by_entries, by_dots, by_product = self.costs(n, j, last)
        if by_entries <= min(by_dots, by_product):
            self.entry_by_entry(n, V, j, last, out)
            return
        cdef int count = self.split(own, n, V, j)
        out[0] = self.own_product(own, n, count)
        if by_dots < by_product:
            self.through_dots(own, n, count, j, last)
        else:
            self.through_dense(own, n, count, j, last)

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

    cdef int split(self, Scratch* own, int n, const double* V, int j) noexcept nogil:
        """Write V A_j V as left right', with a column in each for every row that A_j uses."""
        cdef int i, p, count = 0
        for p in range(self.starts[j], self.starts[j + 1]):
            count = self.add_column(own, n, V, self.rows[p], self.columns[p], self.values[p], count)
            count = self.add_column(own, n, V, self.columns[p], self.rows[p], self.values[p], count)
        for i in range(count):
            own.places[own.used[i]] = -1
        return count

    cdef void through_dots(
        self, Scratch* own, Py_ssize_t n, Py_ssize_t count, int j, int last
    ) noexcept nogil:
        """Form only the entries of V A_j V that the later matrices have."""
        cdef Py_ssize_t i, k, p
        cdef double total
        cdef double* left = own.product
        cdef double* right = left + n * count
        for i in range(n):
            for k in range(count):
                left[i * count + k] = own.left[k * n + i]
                right[i * count + k] = own.right[k * n + i]
        for i in range(j + 1, last):
            total = 0
            for p in range(self.starts[i], self.starts[i + 1]):
                total += self.values[p] * short_dot(
                    count, left + self.columns[p] * count, right + self.rows[p] * count
                )
            own.terms[i - j] = 2 * total

    cdef void through_dense(self, Scratch* own, int n, int count, int j, int last) noexcept nogil:
        cdef Py_ssize_t i, first
        own_matrix(own, n, count)
        for i in range(j + 1, last):
            first = self.starts[i]
            own.terms[i - j] = 2 * gathered_dot(
                self.starts[i + 1] - first, &self.values[first], &self.offsets[first],
                own.product,
            )

    cdef double own_product(self, Scratch* own, Py_ssize_t n, int count) noexcept nogil:
        """The trace of (V A_j)^2, raised by its rounding error so that it cannot be negative."""
        cdef int a, b
        cdef double term, total = 0
        for a in range(count):
            for b in range(count):
                term = own.left[a * n + own.used[b]] * own.left[b * n + own.used[a]]
                total += term + DBL_EPSILON * fabs(term)
        return total

    cdef int add_column(
        self, Scratch* own, Py_ssize_t n, const double* V, int source, int target, double value,
        int count,
    ) noexcept nogil:
        cdef Py_ssize_t i
        if own.places[target] < 0:
            own.places[target], own.used[count] = count, target
            for i in range(n):
                own.left[count * n + i] = 0
                own.right[count * n + i] = V[target * n + i]
            count += 1
        cdef double* column = &own.left[own.places[target] * n]
        for i in range(n):
            column[i] += value * V[source * n + i]
        return count


cdef void work_on(void* job, Part part) noexcept nogil:
    cdef void* congruence = (<Job*>job).congruence
    (<Congruence>congruence).work_on(<Job*>job, (<Congruence>congruence).scratch + part.number)
