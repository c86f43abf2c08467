# Dense matrices of order n, stored by columns, on SciPy's BLAS and LAPACK. A packed matrix is its
# lower triangle by rows, with the entries off the diagonal multiplied by sqrt(2).

from libc.math cimport M_SQRT1_2, M_SQRT2
from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrmm, dtrsm
from scipy.linalg.cython_lapack cimport dpotrf


cdef inline void mirror(int n, double* a) noexcept nogil:
    """Copy the upper triangle to the lower, in tiles that stay in the cache."""
    cdef Py_ssize_t i, j, first
    for first in range(0, n, 16):
        for i in range(first + 16 if first + 16 < n else n):
            for j in range(max(first, i + 1), min(first + 16, n)):
                a[j + i * n] = a[i + j * n]


cdef inline void unpack_upper(int n, const double* packed, double* a) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(n):
        for i in range(j):
            a[i + j * n] = packed[i] * M_SQRT1_2
        a[j + j * n] = packed[j]
        packed += j + 1


cdef inline void unpack(int n, const double* packed, double* a) noexcept nogil:
    unpack_upper(n, packed, a)
    mirror(n, a)


cdef inline void pack_upper(int n, const double* a, double* packed) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(n):
        for i in range(j):
            packed[i] = a[i + j * n] * M_SQRT2
        packed[j] = a[j + j * n]
        packed += j + 1


cdef inline void symmetrize(int n, double* a) noexcept nogil:
    cdef Py_ssize_t i, j
    for j in range(n):
        for i in range(j):
            a[i + j * n] = a[j + i * n] = (a[i + j * n] + a[j + i * n]) / 2


cdef inline bint cholesky(int n, double* a) noexcept nogil:
    """Replace the upper triangle by U with U'U = a. False if a is not positive definite."""
    cdef int info
    dpotrf("U", &n, a, &n, &info)
    return info == 0 and a[<Py_ssize_t>n * n - 1] > 0  # LAPACK lets NaN through


cdef inline void multiply(
    char* left, char* right, int n, double* a, double* b, double* out
) noexcept nogil:
    """out = a b, each transposed where its flag is T."""
    cdef double one = 1, zero = 0
    dgemm(left, right, &n, &n, &n, &one, a, &n, b, &n, &zero, out, &n)


cdef inline void gram(int n, double* a, double* out) noexcept nogil:
    """The upper triangle of a a'."""
    cdef double one = 1, zero = 0
    dsyrk("U", "N", &n, &n, &one, a, &n, &zero, out, &n)


cdef inline void times_upper(char* side, char* flag, int n, double* U, double* a) noexcept nogil:
    """Multiply a on the side L or R by U, or by U' where the flag is T."""
    cdef double one = 1
    dtrmm(side, "U", flag, "N", &n, &n, &one, U, &n, a, &n)


cdef inline void over_upper(char* side, char* flag, int n, double* U, double* a) noexcept nogil:
    """The same with the inverse of U."""
    cdef double one = 1
    dtrsm(side, "U", flag, "N", &n, &n, &one, U, &n, a, &n)
