cimport cython
from numpy cimport ndarray

from ..cones._product cimport Product
from ..linalg._sparse cimport Sparse
from ..linalg._vectors cimport combine, dot, multiply
from ._point cimport Point


@cython.final
cdef class Embedding:
    cdef readonly object form
    cdef readonly Product cones
    cdef readonly bint full
    cdef readonly ndarray c, h, rx, rz, Px
    cdef readonly Sparse G, P
    cdef readonly Point point, direction
    cdef Point _trial
    cdef readonly double degree, rho, stride, mu, sz, x_rx, z_rz, xx, zz, rtau, length, balance

    @cython.locals(step=double, tau=double, to_primal=double, to_dual=double)
    cpdef void move_apart(self, Point heading, double primal, double dual) noexcept nogil
    cpdef void move(self, double step) noexcept nogil
    cdef void _measure(self, Point point) noexcept nogil
    cpdef void left_sides(self, Point point, ndarray rx, ndarray rz) noexcept nogil
    cpdef double proximity(self, Point point) except? -1 nogil
    cpdef double skew(self, Point direction) noexcept nogil
    cpdef double longest_step(self, Point direction, double limit) except? -1 nogil
    cpdef double stay_within(self, Point direction, double length, double bound) except? -1 nogil
