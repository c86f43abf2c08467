# Plain loops for matrices so small that a call of BLAS or LAPACK costs more than its arithmetic.
# They are stored by columns, and U is upper triangular.

from libc.float cimport DBL_EPSILON
from libc.math cimport copysign, fabs, sqrt


cdef inline bint small_cholesky(Py_ssize_t n, double* a) noexcept nogil:
    cdef Py_ssize_t i, j, k
    cdef double total
    for i in range(n):
        for j in range(i, n):
            total = a[i + j * n]
            for k in range(i):
                total -= a[k + i * n] * a[k + j * n]
            if j > i:
                a[i + j * n] = total / a[i + i * n]
            elif total > 0:
                a[i + i * n] = sqrt(total)
            else:
                return False
    return True


cdef inline void small_over_upper(Py_ssize_t n, const double* U, double* a) noexcept nogil:
    cdef Py_ssize_t i, j, k
    cdef double total
    for i in range(n - 1, -1, -1):
        for j in range(n):
            total = a[i + j * n]
            for k in range(i + 1, n):
                total -= U[i + k * n] * a[k + j * n]
            a[i + j * n] = total / U[i + i * n]


cdef inline bint small_eigen(int n, double* a, double* values, double* beside) noexcept nogil:
    """Replace the full symmetric a by its eigenvectors, in no order. `beside` is scratch."""
    tridiagonalize(n, a, values, beside)
    cdef int last = n - 1, first
    for _ in range(30 * n):
        while last > 0 and is_split(values, beside, last):
            last -= 1
        if last == 0:
            return True
        first = last - 1
        while first > 0 and not is_split(values, beside, first):
            first -= 1
        shifted_qr_step(n, first, last, values, beside, a)
    return False


cdef inline bint is_split(const double* diagonal, const double* beside, int i) noexcept nogil:
    return fabs(beside[i - 1]) <= DBL_EPSILON / 2 * (fabs(diagonal[i - 1]) + fabs(diagonal[i]))


cdef inline void tridiagonalize(
    Py_ssize_t n, double* a, double* diagonal, double* beside
) noexcept nogil:
    """Replace a by Q, a product of reflections I - v v', such that Q'a Q is tridiagonal."""
    cdef Py_ssize_t i, j, k
    cdef double total, length
    cdef double* v
    cdef double* w = diagonal  # the part that is still to be written
    for k in range(n - 1):
        v = a + k * n
        length = sqrt(tail_product(k + 1, n, v, v))
        diagonal[k], beside[k] = v[k], -copysign(length, v[k + 1])
        if length == 0:
            continue
        v[k + 1] -= beside[k]
        total = 1 / sqrt(length * fabs(v[k + 1]))
        for i in range(k + 1, n):
            v[i] *= total
        for j in range(k + 1, n):
            w[j] = tail_product(k + 1, n, a + j * n, v)
        total = tail_product(k + 1, n, w, v) / 2
        for i in range(k + 1, n):
            w[i] -= total * v[i]
        for j in range(k + 1, n):
            for i in range(k + 1, n):
                a[i + j * n] -= v[i] * w[j] + w[i] * v[j]
    diagonal[n - 1] = a[n * n - 1]
    for k in range(n - 1, -1, -1):
        v = a + k * n
        for j in range(k + 1, n):
            total = tail_product(k + 1, n, a + j * n, v)
            for i in range(k + 1, n):
                a[i + j * n] -= total * v[i]
        for i in range(n):
            v[i] = i == k


cdef inline double tail_product(
    Py_ssize_t first, Py_ssize_t n, const double* u, const double* v
) noexcept nogil:
    cdef Py_ssize_t i
    cdef double total = 0
    for i in range(first, n):
        total += u[i] * v[i]
    return total


cdef inline void shifted_qr_step(
    Py_ssize_t n, int first, int last, double* diagonal, double* beside, double* Q
) noexcept nogil:
    """Chase the bulge of Wilkinson's shift from row `first` to `last`, rotating Q alike."""
    cdef Py_ssize_t i, k
    cdef double half = (diagonal[last - 1] - diagonal[last]) / 2, square = beside[last - 1] ** 2
    cdef double shift = diagonal[last] - square / (half + copysign(sqrt(half**2 + square), half))
    cdef double x = diagonal[first] - shift, bulge = beside[first], length, c, s, moved
    cdef double* u
    for k in range(first, last):
        length = sqrt(x * x + bulge * bulge)
        c, s = x / length, bulge / length
        if k > first:
            beside[k - 1] = length
        moved = (diagonal[k + 1] - diagonal[k]) * s + 2 * c * beside[k]
        diagonal[k] += s * moved
        diagonal[k + 1] -= s * moved
        x = beside[k] = c * moved - beside[k]
        if k + 1 < last:
            bulge, beside[k + 1] = s * beside[k + 1], c * beside[k + 1]
        u = Q + k * n
        for i in range(n):
            u[i], u[i + n] = c * u[i] + s * u[i + n], c * u[i + n] - s * u[i]
