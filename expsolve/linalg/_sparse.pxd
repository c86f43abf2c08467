cimport cython
from numpy cimport ndarray

from ._products cimport Rows


@cython.final
cdef class Sparse:
    cdef readonly ndarray indptr, indices, data
    cdef readonly int rows, columns, nnz
    cdef int* starts
    cdef int* at
    cdef double* values

    cdef void hold(self, ndarray indptr, ndarray indices, ndarray data, int columns) noexcept
    cpdef Sparse with_data(self, data)
    cpdef Sparse transposed(self)
    cdef void add_product(self, double weight, const double* x, double* out) noexcept nogil
    cdef void add_transposed_product(
        self, double weight, const double* x, double* out
    ) noexcept nogil
    cpdef void multiply(self, ndarray x, ndarray out) noexcept nogil
    cpdef void add_both_products(
        self, ndarray x, ndarray by_rows, ndarray y, ndarray by_columns
    ) noexcept nogil

    cdef inline Rows view(self) noexcept nogil:
        return Rows(self.starts, self.at, self.values, self.rows, self.columns)

    cdef inline int count(self, Py_ssize_t row) noexcept nogil:
        return self.starts[row + 1] - self.starts[row]


cdef Sparse blank_matrix(ndarray indptr, int columns)
