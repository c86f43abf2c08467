# The least eigenvalue of U^-T X U^-1, from a few dozen products with a vector.

from libc.math cimport fabs, sin
from scipy.linalg.cython_blas cimport dcopy, dgemv, dnrm2, dscal, dsymv, dtrsv
from scipy.linalg.cython_lapack cimport dsterf

cdef enum:
    MOST_VECTORS = 64
    CHECK_EVERY = 3


cdef inline double least_of_tridiagonal(int n, double* diagonal, double* beside) noexcept nogil:
    cdef double[MOST_VECTORS] values, scratch
    cdef int unit = 1, info
    dcopy(&n, diagonal, &unit, values, &unit)
    dcopy(&n, beside, &unit, scratch, &unit)
    dsterf(&n, values, scratch, &info)
    return values[0]


cdef inline double least_ritz_value(
    int n, double* U, double* X, double accuracy, double* basis
) noexcept nogil:
    """An estimate from above, which has stopped moving by more than the relative `accuracy`.

    Only the upper triangles are read. `basis` is scratch of n^2 entries, and n is at least 3.
    """
    cdef double[MOST_VECTORS] diagonal, beside, overlaps
    cdef int i, count, unit = 1
    cdef double one = 1, zero = 0, minus = -1, factor, before, least = 0
    cdef double* solved = basis + <Py_ssize_t>n * (n - 1)
    cdef double* v = basis
    for i in range(n):
        v[i] = sin((i + 1.0) * (i + 1.0))  # unlikely to share a symmetry with the problem
    factor = 1 / dnrm2(&n, v, &unit)
    for count in range(1, min(<int>MOST_VECTORS, n - 2) + 1):
        dscal(&n, &factor, v, &unit)
        dcopy(&n, v, &unit, solved, &unit)
        v += n
        dtrsv("U", "N", "N", &n, U, &n, solved, &unit)
        dsymv("U", &n, &one, X, &n, solved, &unit, &zero, v, &unit)
        dtrsv("U", "T", "N", &n, U, &n, v, &unit)
        diagonal[count - 1] = 0
        for _ in range(2):  # one pass loses orthogonality where the eigenvalues cluster
            dgemv("T", &n, &count, &one, basis, &n, v, &unit, &zero, overlaps, &unit)
            dgemv("N", &n, &count, &minus, basis, &n, overlaps, &unit, &one, v, &unit)
            diagonal[count - 1] += overlaps[count - 1]
        beside[count - 1] = dnrm2(&n, v, &unit)
        if not beside[count - 1] > accuracy * fabs(diagonal[count - 1]):
            return least_of_tridiagonal(count, diagonal, beside)
        if count % CHECK_EVERY == 0:
            before, least = least, least_of_tridiagonal(count, diagonal, beside)
            if fabs(before - least) < accuracy * fabs(least):
                break
        factor = 1 / beside[count - 1]
    return least
