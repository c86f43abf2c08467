"""Sweeps that balance the rows and columns of a standard form."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.string cimport memset
from numpy cimport ndarray

import numpy as np

from ..base._arrays cimport (
    Arena, as_longs, as_reals, ints, length, longs, new_ints, new_reals, reals,
)
from ..base._turns cimport await_turn, give_way
from ..check._plain cimport fitting
from ..linalg._sparse cimport Sparse

# A limit stands for none if it is written as at least HUGE, and dwarfs the rest once scaled.
cdef double HUGE = 1e7, DWARFING = 1e3


@cython.final
cdef class Balance:
    """`rows` has a factor for each linear row and for each cone, and `groups` says whose a row is.

    A bound has no say, and follows its variable: its group is -1.
    """

    cdef readonly ndarray rows, columns, groups
    cdef Sparse G, P
    cdef ndarray h
    cdef int equalities, linear
    cdef int* counted  # the rows that have a group
    cdef int count
    cdef Arena memory

    def __init__(self, form):
        cdef ndarray starts = as_longs(form.cones.starts)
        cdef int i, k, cones = length(starts) - 1
        self.G, self.P, self.h, self.memory = form.G, form.P, fitting(form.h, form.G.rows), Arena()
        self.equalities, self.linear = form.equalities, form.equalities + form.inequalities
        self.rows, self.columns = new_reals(self.linear + cones), new_reals(self.G.columns)
        self.groups, self.counted = new_ints(self.G.rows), self.memory.ints(self.G.rows)
        for i in range(self.linear):
            ints(self.groups)[i] = -1 if self.G.count(i) == 1 else i
        for k in range(cones):
            for i in range(longs(starts)[k], longs(starts)[k + 1]):
                ints(self.groups)[self.linear + i] = self.linear + k
        for i in range(self.G.rows):
            self.counted[self.count] = i
            self.count += ints(self.groups)[i] >= 0
        fill(self.rows, 1)
        fill(self.columns, 1)

    def centre_logarithms(self, int sweeps, double most):
        """Take the factors that minimize the squares of the scaled entries' logarithms, unless an
        entry would then exceed `most`.
        """
        cdef Sparse logs = self.G.with_data(np.log(np.abs(self.G.data)))
        cdef int i, m = length(self.rows), n = logs.columns
        cdef Arena memory = Arena()
        cdef double* rows = memory.reals(m + n)
        cdef double* columns = rows + m
        cdef double* counts = memory.reals(m + n)
        cdef double* own_sums = memory.reals(m + n)
        cdef double peak
        with nogil:
            give_way()
            peak = self.fit_logarithms(logs, sweeps, rows, counts, own_sums)
            await_turn()
        if peak > log(most):
            return False
        for i in range(m):
            reals(self.rows)[i] = exp(rows[i]) if rows[i] else 1
        for i in range(n):
            reals(self.columns)[i] = exp(columns[i])
        return True

    cdef double fit_logarithms(
        self, Sparse logs, int sweeps, double* rows, double* counts, double* own_sums
    ) noexcept nogil:
        """The columns' follow the rows' in each array. Returns the largest that is left."""
        cdef const int* groups = ints(self.groups)
        cdef int i, k, p, m = length(self.rows), n = logs.columns
        cdef double* columns = rows + m
        cdef double total, peak = 0
        for k in range(self.count):
            i = self.counted[k]
            for p in range(logs.starts[i], logs.starts[i + 1]):
                own_sums[groups[i]] += logs.values[p]
                own_sums[m + logs.at[p]] += logs.values[p]
                counts[m + logs.at[p]] += 1
            counts[groups[i]] += logs.count(i)
        for _ in range(sweeps):
            memset(rows, 0, m * sizeof(double))
            for k in range(self.count):
                i, total = self.counted[k], 0
                for p in range(logs.starts[i], logs.starts[i + 1]):
                    total += columns[logs.at[p]]
                rows[groups[i]] += total
            for i in range(m):
                rows[i] = -(own_sums[i] + rows[i]) / max(counts[i], 1)
            memset(columns, 0, n * sizeof(double))
            for k in range(self.count):
                i = self.counted[k]
                for p in range(logs.starts[i], logs.starts[i + 1]):
                    columns[logs.at[p]] += rows[groups[i]]
            for i in range(n):
                columns[i] = -(own_sums[m + i] + columns[i]) / max(counts[m + i], 1)
        for k in range(self.count):
            i = self.counted[k]
            for p in range(logs.starts[i], logs.starts[i + 1]):
                peak = max(peak, logs.values[p] + rows[groups[i]] + columns[logs.at[p]])
        return peak

    def ruiz(self, int sweeps):
        """Update the factors towards largest entries of 1. P is scaled by the columns twice."""
        cdef Sparse G = self.G, P = self.P
        cdef double* rows = reals(self.rows)
        cdef double* columns = reals(self.columns)
        cdef int i, j, k, p, group, m = length(self.rows), n = G.columns
        cdef Arena memory = Arena()
        cdef double* row_size = memory.reals(m)
        cdef double* column_size = memory.reals(n)
        cdef double entry, size
        for _ in range(sweeps):
            for k in range(self.count):
                i = self.counted[k]
                group = ints(self.groups)[i]
                size = row_size[group]
                for p in range(G.starts[i], G.starts[i + 1]):
                    j = G.at[p]
                    entry = fabs(G.values[p]) * rows[group] * columns[j]
                    size = max(size, entry)
                    column_size[j] = max(column_size[j], entry)
                row_size[group] = size
            for i in range(0 if P is None else n):
                for p in range(P.starts[i], P.starts[i + 1]):
                    entry = fabs(P.values[p]) * columns[i] * columns[P.at[p]]
                    column_size[i] = max(column_size[i], entry)
            divide_by_root(rows, row_size, m)
            divide_by_root(columns, column_size, n)

    def finish(self):
        """The factors of all rows and columns, for an x near 1, and the size that x had."""
        cdef ndarray factors = new_reals(self.G.rows)
        cdef double* rows = reals(factors)
        cdef double* columns = reals(self.columns)
        cdef const double* h = reals(self.h)
        cdef int i, p
        for i in range(self.G.rows):
            if ints(self.groups)[i] >= 0:
                rows[i] = reals(self.rows)[ints(self.groups)[i]]
            else:
                p = self.G.starts[i]
                rows[i] = 1 / fabs(self.G.values[p] * columns[self.G.at[p]])
        cdef double size = self.size_of_x(rows)
        for i in range(self.G.rows):
            if self.is_slack(i, rows):
                rows[i] /= max(1, h[i] * rows[i] / size)
            rows[i] /= size
        for i in range(self.G.columns):
            columns[i] *= size
        return factors, self.columns, size

    cdef inline bint is_slack(self, int i, const double* rows) noexcept:
        """Whether it is an inequality that x = 0 satisfies."""
        return self.equalities <= i < self.linear and reals(self.h)[i] * rows[i] > 0

    cdef double size_of_x(self, const double* rows) noexcept:
        """The typical size of the rows that push x away from 0, or of the room others leave."""
        cdef const double* h = reals(self.h)
        cdef double size, most = 0
        cdef double logs[2]
        cdef int counts[2]
        cdef int i
        cdef bint slack
        logs[:], counts[:] = [0, 0], [0, 0]
        for i in range(self.G.rows):
            if not (h[i] >= HUGE and self.is_slack(i, rows)):
                most = max(most, fabs(h[i] * rows[i]))
        for i in range(self.G.rows):
            size, slack = fabs(h[i] * rows[i]), self.is_slack(i, rows)
            if size != 0 and not (slack and size > DWARFING * (most if most else INFINITY)):
                logs[slack] += log(size)
                counts[slack] += 1
        size = 0
        for i in range(2):
            size = max(size, exp(logs[i] / counts[i]) if counts[i] else 0)
        return size if size else 1


def entrywise(values, factors, double divisor=1, double multiple=1):
    """`values / divisor * factors * multiple`, in one call."""
    cdef ndarray v = as_reals(values), f = fitting(factors, length(v)), out = new_reals(length(v))
    cdef Py_ssize_t i
    for i in range(length(v)):
        reals(out)[i] = reals(v)[i] / divisor * reals(f)[i] * multiple
    return out


def size_of_costs(form, given):
    """The mean of those that are not zero, in these units: the linear or the quadratic ones."""
    cdef ndarray columns = fitting(given, form.G.columns)
    cdef double size = mean_size(fitting(form.c, length(columns)), columns, False)
    return size if form.P is None else max(size, mean_size(form.P.diagonal(), columns, True))


cdef double mean_size(ndarray costs, ndarray columns, bint squared) noexcept:
    cdef double term, total = 0
    cdef int j, count = 0
    for j in range(length(costs)):
        term = fabs(reals(costs)[j] * reals(columns)[j] * (reals(columns)[j] if squared else 1))
        total, count = total + term, count + (term != 0)
    return total / max(1, count)


cdef void fill(ndarray values, double value) noexcept:
    cdef Py_ssize_t i
    for i in range(length(values)):
        reals(values)[i] = value


cdef void divide_by_root(double* factors, double* sizes, int count) noexcept:
    """And clear the sizes."""
    cdef int i
    for i in range(count):
        factors[i], sizes[i] = factors[i] / sqrt(sizes[i] if sizes[i] > 0 else 1), 0
