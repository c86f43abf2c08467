from libc.math cimport INFINITY, isfinite

from ._plain cimport Table


cdef struct Box:  # an error of t means that each value must be free to move by slack + t * size
    const double* values
    const double* sizes
    const double* slack


cdef inline double larger(double a, double b) noexcept nogil:
    """NaN is never lost."""
    return a if a > b or a != a else b


cdef inline double relative(double violation, double size, double slack) noexcept nogil:
    """The violation beyond its slack, over its size. NaN counts as infinite."""
    cdef double excess = violation - slack
    if excess <= 0 and isfinite(slack):
        return 0
    return excess / size if excess > 0 and isfinite(size) else INFINITY


cdef double cone_error(Table table, int k, Box box, bint dual) except -1
