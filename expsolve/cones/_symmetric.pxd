# Dense matrices of order n, stored by columns, on SciPy's BLAS and LAPACK. A packed matrix is its
# lower triangle by rows, with the entries off the diagonal multiplied by sqrt(2). A factor U
# is upper triangular, with zeros stored below.

from libc.math cimport M_SQRT1_2, M_SQRT2
from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrmm, dtrsm
from scipy.linalg.cython_lapack cimport dlacpy, dpotrf

from ._small cimport small_cholesky, small_over_upper

cdef enum:
    SMALL = 16  # the order up to which plain loops beat LAPACK
    PANEL = 48  # and up to which a full product beats a triangular one
    TILE = 16


cdef inline void mirror(int n, double* a) noexcept nogil:
    """Copy the upper triangle to the lower, in tiles that stay in the cache."""
    cdef Py_ssize_t i, j, tile
    for tile in range((n + TILE - 1) // TILE):
        for i in range(min(TILE * (tile + 1), n)):
            for j in range(max(TILE * tile, i + 1), min(TILE * (tile + 1), n)):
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
    """Replace the upper triangle by that of the symmetric part."""
    cdef Py_ssize_t i, j, tile
    for tile in range((n + TILE - 1) // TILE):
        for i in range(min(TILE * (tile + 1), n)):
            for j in range(max(TILE * tile, i + 1), min(TILE * (tile + 1), n)):
                a[i + j * n] = (a[i + j * n] + a[j + i * n]) / 2


cdef inline bint cholesky(int n, double* a) noexcept nogil:
    """Replace the upper triangle by U with U'U = a. False if a is not positive definite."""
    if n <= SMALL:
        return small_cholesky(n, a)
    cdef int info
    dpotrf("U", &n, a, &n, &info)
    return info == 0 and a[<Py_ssize_t>n * n - 1] > 0  # LAPACK lets NaN through


cdef inline void multiply(
    char* left, char* right, int n, double* a, double* b, double* out
) noexcept nogil:
    """out = a b, each transposed where its flag is T."""
    cdef double one = 1, zero = 0
    dgemm(left, right, &n, &n, &n, &one, a, &n, b, &n, &zero, out, &n)


cdef inline void upper_product(int n, double* a, double* b, double* out) noexcept nogil:
    """The upper triangle of a b'."""
    cdef double one = 1, zero = 0
    cdef int width, end = 0
    cdef Py_ssize_t first
    while end < n:
        first, width = end, panel_width(n - end)
        end += width
        dgemm("N", "T", &end, &width, &n, &one, a, &n, b + first, &n, &zero, out + first * n, &n)


cdef inline void gram(int n, double* a, double* out) noexcept nogil:
    """The upper triangle of a a'."""
    cdef double one = 1, zero = 0
    if n <= PANEL:
        multiply("N", "T", n, a, a, out)
    else:
        dsyrk("U", "N", &n, &n, &one, a, &n, &zero, out, &n)


cdef inline void upper_times(char* flag, int n, double* U, double* a, double* out) noexcept nogil:
    """out = U a, or U'a where the flag is T."""
    cdef double one = 1
    if n <= PANEL:
        multiply(flag, "N", n, U, a, out)
    else:
        memcpy(out, a, <Py_ssize_t>n * n * sizeof(double))
        dtrmm("L", "U", flag, "N", &n, &n, &one, U, &n, out, &n)


cdef inline void over_upper(int n, double* U, double* a) noexcept nogil:
    """Replace a by U^-1 a."""
    cdef double one = 1
    if n <= SMALL // 2:
        small_over_upper(n, U, a)
    else:
        dtrsm("L", "U", "N", "N", &n, &n, &one, U, &n, a, &n)


cdef inline int panel_width(int remaining) noexcept nogil:
    return PANEL if remaining > PANEL + PANEL // 2 else remaining


cdef inline void congruence(int n, double* U, double* a, double* scratch) noexcept nogil:
    """Replace the upper triangle of the full symmetric a by that of U a U'.

    Each panel of rows needs only the trailing part of a, which halves the work of two products.
    """
    cdef double one = 1, zero = 0
    cdef int width, rest = n
    cdef Py_ssize_t at
    cdef double* row
    while rest:
        at, width = <Py_ssize_t>(n - rest) * (n + 1), panel_width(rest)
        row = a + at
        dgemm("N", "N", &width, &rest, &rest, &one, U + at, &n, row, &n, &zero, scratch, &width)
        if width == rest:
            dgemm("N", "T", &rest, &rest, &rest, &one, scratch, &rest, U + at, &n, &zero, row, &n)
        else:
            dtrmm("R", "U", "T", "N", &width, &rest, &one, U + at, &n, scratch, &width)
            dlacpy("A", &width, &rest, scratch, &width, row, &n)
        rest -= width


cdef inline void transposed_congruence(int n, double* U, double* a, double* scratch) noexcept nogil:
    """The same for U'a U, by panels of columns, which need only the leading part of a."""
    cdef double one = 1, zero = 0
    cdef int width, end = n
    cdef Py_ssize_t at
    while end:
        width = panel_width(end)
        at = <Py_ssize_t>(end - width) * n
        dgemm("N", "N", &end, &width, &end, &one, a, &n, U + at, &n, &zero, scratch, &end)
        if width == end:
            dgemm("T", "N", &end, &end, &end, &one, U, &n, scratch, &end, &zero, a, &n)
        else:
            dtrmm("L", "U", "T", "N", &end, &width, &one, U, &n, scratch, &end)
            dlacpy("A", &end, &width, scratch, &end, a + at, &n)
        end -= width
