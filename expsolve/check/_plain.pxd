cimport cython
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ..base._arrays cimport Arena, flag
from ..linalg._sparse cimport Sparse

cdef enum:  # `Kind`
    SECOND_ORDER, ROTATED, EXP, EXP_DUAL, POWER, POWER_DUAL, HYPERBOLIC, PSD


@cython.final
cdef class Table:
    cdef readonly object cones
    cdef object owners
    cdef int count, present
    cdef const flag* kinds
    cdef const int64_t* starts
    cdef const int64_t* members
    cdef const double* weights

    cdef void mark_heads(self, flag* is_head) noexcept

    cdef inline bint has(self, int kind) noexcept:
        return self.present >> kind & 1


@cython.final
cdef class Plain:
    cdef readonly ndarray c, b
    cdef readonly Sparse A, Q
    cdef readonly object rows, variables, quadratic_rows
    cdef readonly double offset, sense
    cdef readonly bint maximize, limits_cross, rows_have_both, variables_have_both
    cdef readonly Table table
    cdef object _curvature
    cdef Arena memory
    cdef int m, n, lines
    cdef double* lower
    cdef double* upper
    cdef flag* in_cone

    cdef int take_limits(self, domain, int first, int count) except -1


cdef ndarray fitting(values, Py_ssize_t size)
