from numpy cimport ndarray

from ..embedding._point cimport Point
from ..linalg._cliques cimport Cliques
from ..linalg._ldl cimport LDL
from ._reduced cimport ReducedMatrix


cdef class Factors:
    cdef readonly ReducedMatrix matrix
    cdef readonly ndarray shifts
    cdef readonly LDL ldl
    cdef readonly Cliques cliques
    cdef public bint by_subclass
    cdef ndarray balanced  # the shifts where z is as large as x
    cdef double inflation

    cdef bint factor(self, double balance) except -1 nogil
    cdef int solve(self, Point e, Point d) except -1 nogil
    cdef int solve_two(self, Point e, Point d, Point other_e, Point other_d) except -1 nogil
    cdef int substitute(self, bint paired) except -1 nogil
    cdef bint factor_otherwise(self) except -1 with gil
