"""Arithmetic on contiguous vectors of doubles, into arrays that the caller owns."""

from libc.limits cimport INT_MAX
from libc.math cimport NAN, fabs
from libc.string cimport memset
from scipy.linalg.cython_blas cimport daxpy, ddot

from ..base._arrays cimport length, reals

cdef enum:
    LONG = 32  # from here on the BLAS, with its wider instructions, repays its call


cdef double sum_of_products(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    cdef int count = n, one = 1
    cdef Py_ssize_t i
    cdef double total = 0
    if LONG <= n <= INT_MAX:
        return ddot(&count, <double*>x, &one, <double*>y, &one)
    for i in range(n):
        total += x[i] * y[i]
    return total


cdef void add_multiple(double a, const double* x, double* out, Py_ssize_t n) noexcept nogil:
    cdef int count = n, one = 1
    cdef Py_ssize_t i
    if LONG <= n <= INT_MAX:
        daxpy(&count, &a, <double*>x, &one, out, &one)
        return
    for i in range(n):
        out[i] += a * x[i]


cpdef double dot(ndarray x, ndarray y) noexcept nogil:
    return sum_of_products(reals(x), reals(y), length(x))


cpdef double largest(ndarray x) noexcept nogil:
    """max |x|, which is NaN if any of them is."""
    return largest_sum(x, 0, x)


cpdef double largest_sum(ndarray x, double b, ndarray y) noexcept nogil:
    """max |x + b y|. It works from both ends, so that neither maximum waits for the other."""
    cdef const double* u = reals(x)
    cdef const double* v = reals(y)
    cdef Py_ssize_t i, last = length(x) - 1
    cdef double first, second, front = 0, back = 0, total = 0
    for i in range(length(x) - length(x) // 2):
        first, second = fabs(u[i] + b * v[i]), fabs(u[last - i] + b * v[last - i])
        front, back, total = max(first, front), max(second, back), total + (first + second)
    return max(front, back) if total == total else NAN


cpdef void clear(ndarray x) noexcept nogil:
    memset(reals(x), 0, length(x) * sizeof(double))


cpdef void multiply(double a, ndarray x, ndarray out) noexcept nogil:
    """out = a x."""
    cdef const double* u = reals(x)
    cdef double* w = reals(out)
    cdef Py_ssize_t i
    for i in range(length(x)):
        w[i] = a * u[i]


cpdef void combine(double a, ndarray x, double b, ndarray y, ndarray out) noexcept nogil:
    """out = a x + b y. out may be x or y."""
    cdef const double* u = reals(x)
    cdef const double* v = reals(y)
    cdef double* w = reals(out)
    cdef Py_ssize_t i
    for i in range(length(x)):
        w[i] = a * u[i] + b * v[i]
