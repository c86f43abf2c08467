cdef class Sparse:
    cdef readonly object indptr, indices, data
    cdef readonly int rows, columns
    cdef const int[::1] starts, at
    cdef double[::1] values


cdef inline double sum_of_products(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t i
    cdef double a = 0, b = 0, c = 0, d = 0  # four sums keep the adder's pipeline full
    for i in range(0, n - n % 4, 4):
        a += x[i] * y[i]
        b += x[i + 1] * y[i + 1]
        c += x[i + 2] * y[i + 2]
        d += x[i + 3] * y[i + 3]
    for i in range(n - n % 4, n):
        a += x[i] * y[i]
    return (a + b) + (c + d)
