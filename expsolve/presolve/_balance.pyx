"""Sweeps that balance the rows and columns of a sparse matrix."""

import numpy as np

from libc.math cimport fabs, sqrt

from ..linalg._products cimport Sparse


def ruiz(
    Sparse matrix,
    Sparse quadratic,
    const int[::1] groups,
    double[::1] rows,
    double[::1] columns,
    int sweeps,
):
    """Update the factors of the groups of rows and of the columns, towards largest entries of 1.

    A row of group -1 is left out. `quadratic`, if not None, is scaled by the columns twice.
    """
    cdef double[::1] row_size = np.empty(rows.shape[0]), column_size = np.empty(columns.shape[0])
    cdef int i, j, p, group
    cdef double entry, size
    with nogil:
        for _ in range(sweeps):
            row_size[:] = 0
            column_size[:] = 0
            for i in range(matrix.rows):
                group = groups[i]
                if group < 0:
                    continue
                size = row_size[group]
                for p in range(matrix.starts[i], matrix.starts[i + 1]):
                    j = matrix.at[p]
                    entry = fabs(matrix.values[p]) * rows[group] * columns[j]
                    size = max(size, entry)
                    column_size[j] = max(column_size[j], entry)
                row_size[group] = size
            for i in range(0 if quadratic is None else quadratic.rows):
                for p in range(quadratic.starts[i], quadratic.starts[i + 1]):
                    entry = fabs(quadratic.values[p]) * columns[i] * columns[quadratic.at[p]]
                    column_size[i] = max(column_size[i], entry)
            divide_by_root(rows, row_size)
            divide_by_root(columns, column_size)


cdef void divide_by_root(double[::1] factors, const double[::1] sizes) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(factors.shape[0]):
        if sizes[i] > 0:
            factors[i] /= sqrt(sizes[i])


def centre_logarithms(
    Sparse logs, const int[::1] groups, double[::1] rows, double[::1] columns, int sweeps
):
    """Logarithms of factors that minimize the squares of the scaled entries' logarithms.

    `logs` holds the logarithms of the magnitudes. A row of group -1 is left out. Returns the
    logarithm of the largest scaled entry, or 0 if that is more.
    """
    cdef double peak = 0
    cdef double[::1] row_sum = np.empty(rows.shape[0]), row_count = np.zeros(rows.shape[0])
    cdef double[::1] column_sum = np.empty(columns.shape[0])
    cdef double[::1] column_count = np.zeros(columns.shape[0])
    cdef int i, p
    with nogil:
        for i in range(logs.rows):
            if groups[i] >= 0:
                row_count[groups[i]] += logs.starts[i + 1] - logs.starts[i]
                for p in range(logs.starts[i], logs.starts[i + 1]):
                    column_count[logs.at[p]] += 1
        for _ in range(sweeps):
            row_sum[:] = 0
            column_sum[:] = 0
            for i in range(logs.rows):
                if groups[i] >= 0:
                    for p in range(logs.starts[i], logs.starts[i + 1]):
                        row_sum[groups[i]] += logs.values[p] + columns[logs.at[p]]
            for i in range(rows.shape[0]):
                rows[i] = -row_sum[i] / max(row_count[i], 1)
            for i in range(logs.rows):
                if groups[i] >= 0:
                    for p in range(logs.starts[i], logs.starts[i + 1]):
                        column_sum[logs.at[p]] += logs.values[p] + rows[groups[i]]
            for i in range(columns.shape[0]):
                columns[i] = -column_sum[i] / max(column_count[i], 1)
        for i in range(logs.rows):
            if groups[i] >= 0:
                for p in range(logs.starts[i], logs.starts[i + 1]):
                    peak = max(peak, logs.values[p] + rows[groups[i]] + columns[logs.at[p]])
    return peak
