cimport cython
from numpy cimport ndarray


@cython.final
cdef class Point:
    cdef readonly ndarray all, x, z, s
    cdef public double tau, kappa, theta
    cdef readonly Py_ssize_t columns, rows

    cpdef Point blank(self)
    cpdef void become(self, Point other) noexcept nogil
    cpdef void add(self, double weight, Point other) noexcept nogil
    cpdef double dot(self, Point other) noexcept nogil
