"""Sparse LDL' in double-double arithmetic, for matrices that are singular to a double."""

import numpy as np

cimport cython
from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t

from ._doubled cimport Doubled, exact_product, negated, over, plus, tidy, times


cdef inline void add_multiple(
    Py_ssize_t count,
    Doubled factor,
    const double* high,
    const double* low,
    double* to_high,
    double* to_low,
) noexcept nogil:
    cdef Py_ssize_t i
    cdef Doubled total
    for i in range(count):
        total = plus(Doubled(to_high[i], to_low[i]), times(factor, Doubled(high[i], low[i])))
        to_high[i], to_low[i] = total.high, total.low


def add_gram(
    const double[:, ::1] R,
    double sign,
    const int64_t[::1] places,
    double[::1] high,
    double[::1] low,
):
    """Add `sign * R'R` to the entries at `places`, which has its upper triangle by rows."""
    cdef Py_ssize_t i, j, r, k = R.shape[1], at = 0
    cdef double[::1] row_high = np.empty(k), row_low = np.empty(k)
    cdef Doubled total
    cdef double factor
    with nogil:
        for j in range(k):
            row_high[:] = 0
            row_low[:] = 0
            for r in range(R.shape[0]):
                factor = sign * R[r, j]
                for i in range(j if factor != 0 else k, k):
                    total = plus(Doubled(row_high[i], row_low[i]), exact_product(factor, R[r, i]))
                    row_high[i], row_low[i] = total.high, total.low
            for i in range(j, k):
                total = Doubled(high[places[at]], low[places[at]])
                total = tidy(plus(total, Doubled(row_high[i], row_low[i])))
                high[places[at]], low[places[at]] = total.high, total.low
                at += 1


@cython.final
cdef class PreciseLDL:
    """As `LDL`, row by row and without BLAS. The matrix is given as high and low parts."""

    cdef int n
    cdef const int[::1] node_of, parent
    cdef const signed char[::1] signs
    cdef const int64_t[::1] entry_starts, sources, starts  # of the matrix's rows; of L's columns
    cdef const int[::1] entry_columns
    cdef int64_t[::1] ends
    cdef int[::1] rows, pattern, marks
    cdef double[::1] high, low, work_high, work_low, pivot_high, pivot_low

    def __init__(self, analysis, signs):
        upper, node_of = analysis.upper, analysis.permutation
        self.n, self.node_of, self.parent = len(node_of), node_of, analysis.parent
        self.signs = signs[node_of].astype(np.int8)
        places = np.argsort(node_of).astype(np.int32)
        first, second = places.repeat(np.diff(upper.indptr)), places[upper.indices]
        rows = np.maximum(first, second)
        sources = np.argsort(rows, kind="stable").astype(np.int64)
        self.sources, self.entry_columns = sources, np.minimum(first, second)[sources]
        self.entry_starts = np.searchsorted(rows[sources], np.arange(self.n + 1)).astype(np.int64)
        self.starts = np.append(0, np.cumsum(analysis.counts - 1, dtype=np.int64))
        self.ends = np.array(self.starts[: self.n])
        self.rows = np.empty(self.starts[self.n] + 1, np.int32)
        self.high, self.low = np.empty((2, self.starts[self.n] + 1))
        self.pattern, self.marks = np.empty((2, self.n), np.int32)
        self.work_high, self.work_low, self.pivot_high, self.pivot_low = np.zeros((4, self.n))

    def factor(
        self,
        const double[::1] high,
        const double[::1] low,
        const double[::1] shift,
        double inflation,
    ):
        """False if a pivot is not finite. Pivots are inflated and corrected as by `LDL.factor`."""
        cdef int k
        cdef bint finite = True
        with nogil:
            self.marks[:] = -1
            self.work_high[:] = 0
            self.work_low[:] = 0
            for k in range(self.n):
                self.ends[k] = self.starts[k]
                finite &= self.factor_row(k, self.load_row(k, high, low), shift, inflation)
        return finite

    cdef int load_row(self, int k, const double[::1] high, const double[::1] low) noexcept nogil:
        """Returns where row k of L begins in `pattern`, which has children before parents."""
        cdef int j, length, top = self.n
        cdef int64_t p
        self.marks[k] = k
        for p in range(self.entry_starts[k], self.entry_starts[k + 1]):
            j, length = self.entry_columns[p], 0
            self.work_high[j], self.work_low[j] = high[self.sources[p]], low[self.sources[p]]
            while self.marks[j] != k:
                self.pattern[length], self.marks[j] = j, k
                length, j = length + 1, self.parent[j]
            while length:
                top, length = top - 1, length - 1
                self.pattern[top] = self.pattern[length]
        return top

    cdef bint factor_row(
        self, int k, int top, const double[::1] shift, double inflation
    ) noexcept nogil:
        cdef int j, at, sign = self.signs[k]
        cdef Doubled entry, multiple, square
        cdef Doubled pivot = plus(self.take(k), Doubled(sign * shift[self.node_of[k]], 0))
        cdef double magnitude = fabs(pivot.high)
        for at in range(top, self.n):
            j = self.pattern[at]
            entry = self.take(j)
            self.add_column(j, negated(entry))
            multiple = over(entry, Doubled(self.pivot_high[j], self.pivot_low[j]))
            square = times(multiple, entry)
            pivot, magnitude = plus(pivot, negated(square)), magnitude + fabs(square.high)
            self.rows[self.ends[j]] = k
            self.high[self.ends[j]], self.low[self.ends[j]] = multiple.high, multiple.low
            self.ends[j] += 1
        pivot = tidy(plus(pivot, Doubled(sign * inflation * magnitude, 0)))
        if not sign * pivot.high > 0:
            pivot = Doubled(sign * (max(fabs(pivot.high), inflation * magnitude) or 1), 0)
        self.pivot_high[k], self.pivot_low[k] = pivot.high, pivot.low
        return isfinite(magnitude)

    cdef inline Doubled take(self, int j) noexcept nogil:
        cdef Doubled entry = tidy(Doubled(self.work_high[j], self.work_low[j]))
        self.work_high[j] = self.work_low[j] = 0
        return entry

    cdef inline void add_column(self, int j, Doubled factor) noexcept nogil:
        """Add a multiple of L's column j to the work vector. Its end is often without gaps."""
        cdef int64_t p = self.starts[j], end = self.ends[j]
        cdef int i
        while p < end:
            i = self.rows[p]
            if self.rows[end - 1] - i == end - 1 - p:
                add_multiple(
                    end - p, factor, &self.high[p], &self.low[p], &self.work_high[i],
                    &self.work_low[i],
                )
                return
            add_multiple(
                1, factor, &self.high[p], &self.low[p], &self.work_high[i], &self.work_low[i]
            )
            p += 1

    def solve(self, double[:, ::1] rhs):
        """Overwrite each row of `rhs` with its solution."""
        cdef Py_ssize_t r
        with nogil:
            for r in range(rhs.shape[0]):
                self.solve_one(rhs[r])

    cdef void solve_one(self, double[::1] rhs) noexcept nogil:
        cdef int i, j
        cdef int64_t p
        cdef Doubled total, term
        for j in range(self.n):
            self.work_high[j], self.work_low[j] = rhs[self.node_of[j]], 0
        for j in range(self.n):
            total = self.take(j)
            self.add_column(j, negated(total))
            total = over(total, Doubled(self.pivot_high[j], self.pivot_low[j]))
            self.work_high[j], self.work_low[j] = total.high, total.low
        for j in range(self.n - 1, -1, -1):
            total = self.take(j)
            for p in range(self.starts[j], self.ends[j]):
                i = self.rows[p]
                term = Doubled(-self.work_high[i], -self.work_low[i])
                total = plus(total, times(Doubled(self.high[p], self.low[p]), term))
            total = tidy(total)
            self.work_high[j], self.work_low[j] = total.high, total.low
            rhs[self.node_of[j]] = total.high
