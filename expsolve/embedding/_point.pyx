"""A point, or a direction, of the embedding."""

cimport cython

from ..base.arrays import workspace

from ..linalg._products cimport sum_of_products


@cython.final
cdef class Point:
    """`x`, `z` and `s` are views of `all`, which ends with `tau` and `kappa`.

    Only the full embedding has a `theta`, which it looks after itself. A method's `other` point
    must have the same shape.
    """

    def __init__(self, Py_ssize_t columns, Py_ssize_t rows):
        self.columns, self.rows = columns, rows
        self.all = workspace(self.size())
        self.x = self.all[:columns]
        self.z = self.all[columns : columns + rows]
        self.s = self.all[columns + rows : columns + 2 * rows]
        cdef double[::1] values = self.all
        self.values = &values[0]

    @property
    def tau(self):
        return self.values[self.size() - 2]

    @tau.setter
    def tau(self, double value):
        self.values[self.size() - 2] = value

    @property
    def kappa(self):
        return self.values[self.size() - 1]

    @kappa.setter
    def kappa(self, double value):
        self.values[self.size() - 1] = value

    def blank(self):
        return Point(self.columns, self.rows)

    def swap(self, Point other not None):
        """Exchange the contents, without copying them."""
        self.all, other.all = other.all, self.all
        self.x, other.x = other.x, self.x
        self.z, other.z = other.z, self.z
        self.s, other.s = other.s, self.s
        self.values, other.values = other.values, self.values

    def add(self, double weight, Point other not None):
        cdef Py_ssize_t i
        with nogil:
            for i in range(self.size()):
                self.values[i] += weight * other.values[i]

    def dot(self, Point other not None):
        return sum_of_products(self.values, other.values, self.size())
