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
    cdef ndarray _still
    cdef bint _apart

    @cython.locals(limit=double, primal=double, dual=double)
    cpdef void move(self, Point direction, double length) noexcept nogil
    cdef double _longest(self, ndarray ds, ndarray dz, double limit) noexcept nogil
