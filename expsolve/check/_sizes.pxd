cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ._plain cimport Table


cdef struct Magnitudes:  # each has one for each line
    const double* values
    const double* extras  # a term beside those of the matrix; NULL for none
    const double* constants  # that the line is held to
    const double* rooms  # a size to fall back on, or 0
    const double* costs  # of a column


@cython.final
cdef class Lines:
    cdef Arena memory
    cdef Table table
    cdef int rows, count, cones
    cdef int64_t* starts
    cdef int* crossing
    cdef int* cone_of
    cdef double* entries
    cdef const signed char* kinds
    cdef const int64_t* firsts
    cdef const int64_t* members
    cdef const double* weights

    cdef int write_sizes(self, Magnitudes given, double* sizes) except -1
