"""A point, or a direction, of the embedding."""

cimport cython
cimport numpy as cnp

from ..base._arrays cimport copied, length, new_reals, reals
from ..linalg._vectors cimport add_multiple, copy as copy_into, sum_of_products

cnp.import_array()


@cython.final
cdef class Point:
    """`x`, `z` and `s` are views of `all`.

    Only the full embedding has a `theta`, which it looks after itself. A method's `other` point
    must have the same shape.
    """

    def __cinit__(self, Py_ssize_t columns, Py_ssize_t rows, Point like=None):
        cdef Py_ssize_t size = columns + 2 * rows
        self.columns, self.rows = columns, rows
        self.all = new_reals(size) if like is None else copied(reals(like.all), size)
        self.x = view(self.all, 0, columns)
        self.z, self.s = view(self.all, columns, rows), view(self.all, columns + rows, rows)

    cpdef Point blank(self):
        return Point.__new__(Point, self.columns, self.rows)

    def copy(self):
        cdef Point other = Point.__new__(Point, self.columns, self.rows, self)
        other.tau, other.kappa = self.tau, self.kappa
        return other

    cpdef void become(self, Point other) noexcept nogil:
        copy_into(reals(other.all), reals(self.all), length(self.all))
        self.tau, self.kappa = other.tau, other.kappa

    cpdef void add(self, double weight, Point other) noexcept nogil:
        add_multiple(weight, reals(other.all), reals(self.all), length(self.all))
        self.tau += weight * other.tau
        self.kappa += weight * other.kappa

    cpdef double dot(self, Point other) noexcept nogil:
        cdef double total = sum_of_products(reals(self.all), reals(other.all), length(self.all))
        return total + self.tau * other.tau + self.kappa * other.kappa


cdef ndarray view(ndarray whole, Py_ssize_t first, cnp.npy_intp size):
    part = cnp.PyArray_SimpleNewFromData(1, &size, cnp.NPY_DOUBLE, reals(whole) + first)
    cnp.set_array_base(part, whole)
    return part
