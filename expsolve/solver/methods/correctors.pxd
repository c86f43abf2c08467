cimport cython

from ...cones._family cimport band_correction
from ...embedding._point cimport Point
from ...embedding.equations cimport Embedding
from ...linalg._vectors cimport clear, combine
from ...newton.system cimport NewtonSystem
from .sides cimport Sides

cdef double LONG_ENOUGH, STRETCH, EXTRA_LENGTH, LOW, HIGH, LEAST_GAIN


@cython.final
cdef class Correctors:
    cdef Embedding _embedding
    cdef NewtonSystem _newton
    cdef Sides _sides
    cdef Point _rhs, _trial
    cdef int _rounds

    cpdef int second_order(self, Point predicted, double weight, Point rhs) except -1 nogil
    cpdef double repeat(self, Point direction, double sigma, double length) except? -1 nogil
    cpdef double recentre(self, Point direction, double sigma, double length) except? -1 nogil
    cdef int _aim_at_band(
        self, Point point, Point direction, double aim, double mu
    ) except -1 nogil
    cdef double _keep_if_longer(self, Point direction, double length) except? -1 nogil
