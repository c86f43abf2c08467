from libc.math cimport M_SQRT1_2, M_SQRT2


cdef enum Operation:  # the first four only move entries
    MIRROR, SYMMETRIZE, PACK, UNPACK
    PRODUCT, UPPER_PRODUCT, GRAM, UPPER_TIMES, OVER_UPPER, CONGRUENCE, TRANSPOSED_CONGRUENCE


cdef void by_panels(
    Operation operation, char* flag, int n, int depth, double* a, double* b, double* out
) noexcept nogil


cdef inline void mirror_columns(Py_ssize_t n, int first, int end, double* a) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(end):
        for j in range(max(first, i + 1), end):
            a[j + i * n] = a[i + j * n]


cdef inline void symmetrize_columns(Py_ssize_t n, int first, int end, double* a) noexcept nogil:
    cdef Py_ssize_t i, j
    for i in range(end):
        for j in range(max(first, i + 1), end):
            a[i + j * n] = (a[i + j * n] + a[j + i * n]) / 2


cdef inline void unpack_columns(
    Py_ssize_t n, Py_ssize_t first, int end, const double* packed, double* a
) noexcept nogil:
    cdef Py_ssize_t i, j
    packed += first * (first + 1) // 2
    for j in range(first, end):
        for i in range(j):
            a[i + j * n] = packed[i] * M_SQRT1_2
        a[j + j * n] = packed[j]
        packed += j + 1


cdef inline void pack_columns(
    Py_ssize_t n, Py_ssize_t first, int end, const double* a, double* packed
) noexcept nogil:
    cdef Py_ssize_t i, j
    packed += first * (first + 1) // 2
    for j in range(first, end):
        for i in range(j):
            packed[i] = a[i + j * n] * M_SQRT2
        packed[j] = a[j + j * n]
        packed += j + 1
