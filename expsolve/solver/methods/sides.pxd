cimport cython
from numpy cimport ndarray

from ...cones._product cimport Product
from ...embedding._point cimport Point
from ...embedding.equations cimport Embedding

cdef double LEAST_FRACTION, MOST_FRACTION


cpdef double short_of(double longest) noexcept nogil


@cython.final
cdef class Sides:
    cdef Embedding _embedding
    cdef Point _point
    cdef Product _cones
    cdef readonly bint apart

    @cython.locals(limit=double, primal=double, dual=double)
    cpdef double reach(self, Point direction) except? -1 nogil

    @cython.locals(limit=double, primal=double, dual=double)
    cpdef void move(self, Point direction, double length) noexcept nogil
    cdef double _within_tau(self, Point direction, double share) noexcept nogil
    cdef double _longest(self, ndarray v, ndarray dv, double limit) noexcept nogil
