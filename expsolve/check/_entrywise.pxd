from libc.float cimport DBL_EPSILON
from libc.math cimport isfinite

from ..linalg._sparse cimport Sparse
from ._plain cimport Plain
from ._shifts cimport Box


cdef struct Sum:  # that keeps the digits which each addition rounds away
    double total, lost


cdef inline void add_to(Sum* sum, double term) noexcept nogil:
    cdef double total = sum.total + term, part = total - sum.total
    sum.total, sum.lost = total, sum.lost + ((sum.total - (total - part)) + (term - part))


cdef inline double value_of(Sum sum) noexcept nogil:
    return sum.total + sum.lost if isfinite(sum.total) else sum.total


cdef inline double rounding(double size) noexcept nogil:
    """Of a sum whose terms have this size."""
    return 4 * DBL_EPSILON * size


cdef void add_product(Sparse A, const double* x, double* sums, double* sizes) noexcept
cdef int add_gradient(
    Plain problem, vectors, const double* blur, double* sums, double* sizes, double* slack
) except -1
cdef int outside(Plain problem, Box box, bint as_direction, double* errors) except -1
cdef int pressed(
    Plain problem, Box box, const double* s_cone, double* errors, double* gains
) except -1
cdef int add_array(array, double* out, Py_ssize_t size) except -1
cdef double most(const double* values, Py_ssize_t size) noexcept
