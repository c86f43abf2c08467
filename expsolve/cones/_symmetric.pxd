# Dense matrices of order n, stored by columns, on SciPy's BLAS and LAPACK. A packed matrix is its
# lower triangle by rows, with the entries off the diagonal multiplied by sqrt(2). A factor U
# is upper triangular, with zeros stored below. Large ones go to `by_panels`.

from scipy.linalg.cython_blas cimport dgemm
from scipy.linalg.cython_lapack cimport dpotrf

from ._panels cimport (
    CONGRUENCE, GRAM, MIRROR, OVER_UPPER, PACK, PRODUCT, SYMMETRIZE, TRANSPOSED_CONGRUENCE, UNPACK,
    UPPER_PRODUCT, UPPER_TIMES, by_panels, mirror_columns, pack_columns, symmetrize_columns,
    unpack_columns,
)
from ._small cimport small_cholesky, small_over_upper

cdef enum:
    SMALL = 16  # the order up to which plain loops beat LAPACK
    WHOLE = 64  # and up to which a full product beats a triangular one


cdef inline void mirror(int n, double* a) noexcept nogil:
    """Copy the upper triangle to the lower."""
    if n <= WHOLE:
        mirror_columns(n, 0, n, a)
    else:
        by_panels(MIRROR, "N", n, n, NULL, NULL, a)


cdef inline void unpack_upper(int n, const double* packed, double* a) noexcept nogil:
    if n <= WHOLE:
        unpack_columns(n, 0, n, packed, a)
    else:
        by_panels(UNPACK, "N", n, n, <double*>packed, NULL, a)


cdef inline void unpack(int n, const double* packed, double* a) noexcept nogil:
    unpack_upper(n, packed, a)
    mirror(n, a)


cdef inline void pack_upper(int n, double* a, double* packed) noexcept nogil:
    if n <= WHOLE:
        pack_columns(n, 0, n, a, packed)
    else:
        by_panels(PACK, "N", n, n, a, NULL, packed)


cdef inline void symmetrize(int n, double* a) noexcept nogil:
    """Replace the upper triangle by that of the symmetric part."""
    if n <= WHOLE:
        symmetrize_columns(n, 0, n, a)
    else:
        by_panels(SYMMETRIZE, "N", n, n, NULL, NULL, a)


cdef inline bint cholesky(int n, double* a) noexcept nogil:
    """Replace the upper triangle by U with U'U = a. False if a is not positive definite."""
    if n <= SMALL:
        return small_cholesky(n, a)
    cdef int info
    dpotrf("U", &n, a, &n, &info)
    return info == 0 and a[<Py_ssize_t>n * n - 1] > 0  # LAPACK lets NaN through


cdef inline void whole_product(
    char* left, char* right, int n, int depth, double* a, double* b, double* out
) noexcept nogil:
    cdef double one = 1, zero = 0
    dgemm(left, right, &n, &n, &depth, &one, a, &n, b, &n, &zero, out, &n)


cdef inline void multiply(char* flag, int n, double* a, double* b, double* out) noexcept nogil:
    """out = a b, or a'b where the flag is T."""
    if n <= WHOLE:
        whole_product(flag, "N", n, n, a, b, out)
    else:
        by_panels(PRODUCT, flag, n, n, a, b, out)


cdef inline void upper_product(int n, int depth, double* a, double* b, double* out) noexcept nogil:
    """The upper triangle of a b', for `depth` columns of each."""
    if n <= WHOLE:
        whole_product("N", "T", n, depth, a, b, out)
    else:
        by_panels(GRAM if a == b else UPPER_PRODUCT, "N", n, depth, a, b, out)


cdef inline void gram(int n, double* a, double* out) noexcept nogil:
    upper_product(n, n, a, a, out)


cdef inline void upper_times(char* flag, int n, double* U, double* a, double* out) noexcept nogil:
    """out = U a, or U'a where the flag is T."""
    if n <= WHOLE:
        whole_product(flag, "N", n, n, U, a, out)
    else:
        by_panels(UPPER_TIMES, flag, n, n, U, a, out)


cdef inline void over_upper(int n, double* U, double* a) noexcept nogil:
    """Replace a by U^-1 a."""
    if n <= SMALL // 2:
        small_over_upper(n, U, a)
    else:
        by_panels(OVER_UPPER, "N", n, n, U, NULL, a)


cdef inline void weigh(int n, double* U, double* a, double* scratch) noexcept nogil:
    """Replace the upper triangle of the full symmetric a by that of U'(U a U')U."""
    if n <= WHOLE:
        whole_product("N", "N", n, n, U, a, scratch)
        whole_product("N", "T", n, n, scratch, U, a)
        mirror(n, a)
        whole_product("N", "N", n, n, a, U, scratch)
        whole_product("T", "N", n, n, U, scratch, a)
    else:
        by_panels(CONGRUENCE, "N", n, n, U, a, scratch)
        mirror(n, scratch)
        by_panels(TRANSPOSED_CONGRUENCE, "N", n, n, U, scratch, a)
