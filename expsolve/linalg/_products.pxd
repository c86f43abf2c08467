cdef class Sparse:
    cdef readonly object indptr, indices, data
    cdef readonly int rows, columns
    cdef const int[::1] starts, at
    cdef double[::1] values
