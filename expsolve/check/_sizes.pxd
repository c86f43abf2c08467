cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ..linalg._products cimport Rows
from ..linalg._sparse cimport Sparse
from ._plain cimport Table


cdef struct Magnitudes:  # each has one for each line
    const double* values
    const double* extras  # a term beside those of the matrix; NULL for none
    const double* constants  # that the line is held to
    const double* rooms  # a size to fall back on, or 0
    const double* costs  # of a column

cdef struct Line:
    const int* at
    const double* values
    int count, first  # `at` counts from this line


@cython.final
cdef class Lines:
    cdef Arena memory
    cdef Table table
    cdef int rows, count, cones
    cdef Sparse by_rows, by_columns
    cdef int* cone_of
    cdef const signed char* kinds
    cdef const int64_t* firsts
    cdef const int64_t* members
    cdef const double* weights

    cdef int write_sizes(self, Magnitudes given, double* sizes) except -1

    cdef inline Line line(self, int k) noexcept nogil:
        cdef Rows matrix = self.by_rows.view() if k < self.rows else self.by_columns.view()
        cdef int first = self.rows if k < self.rows else 0
        cdef const int* start = matrix.starts + k - (self.rows - first)
        return Line(matrix.at + start[0], matrix.values + start[0], start[1] - start[0], first)
