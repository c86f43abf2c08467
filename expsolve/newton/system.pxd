cimport cython

from ..embedding._point cimport Point
from ..embedding.equations cimport Embedding
from ..linalg._vectors cimport clear, combine, multiply
from ._refinement cimport Refinement, System
from .kkt cimport KKT

cdef double ROUGH, FINE, EXACT, USELESS, TRUSTED


@cython.final
cdef class NewtonSystem(System):
    cdef readonly KKT kkt
    cdef readonly Point affine, rhs, other_rhs
    cdef readonly Refinement refinement
    cdef readonly bint doubtful
    cdef Embedding _embedding
    cdef Point _column, _last_row, _shrink, _shrink_rhs
    cdef double _pivot

    cpdef bint factor(self, double mu) except -1 nogil
    cdef bint _border(self, Embedding at, double mu) except -1 nogil
    cpdef void aim(self, double sigma, Point out) noexcept nogil
    cpdef int solve(self, Point rhs, Point direction) except -1 nogil
    cpdef double refine(self, Point rhs, Point direction, double accuracy) except? -1 nogil
    cpdef int make_fit_to_choose(self, Point rhs, Point direction) except -1 nogil
    cpdef bint make_fit_to_take(
        self, Point rhs, Point direction, double allowed, double care
    ) except -1 nogil
    cpdef int close(self, Point direction) except -1 nogil
    cdef void _complete(self, Point rhs, Point direction) noexcept nogil
