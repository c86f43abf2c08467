cimport cython

from ..embedding._point cimport Point
from ._factors cimport Factors
from ._reduced cimport ReducedMatrix


@cython.final
cdef class KKT:
    cdef readonly bint steadied
    cdef readonly object analysis
    cdef readonly Factors factors
    cdef ReducedMatrix _matrix
    cdef object _cones, _distances

    cpdef bint factor(self, double balance) except -1 nogil
    cpdef int solve(self, Point e, Point d) except -1 nogil
    cpdef int solve_two(self, Point e, Point d, Point other_e, Point other_d) except -1 nogil
