cimport cython


@cython.final
cdef class Point:
    cdef readonly object all, x, z, s
    cdef public double theta
    cdef readonly Py_ssize_t columns, rows
    cdef double* values  # of `all`

    cdef inline Py_ssize_t size(self) noexcept nogil:
        return self.columns + 2 * self.rows + 2
