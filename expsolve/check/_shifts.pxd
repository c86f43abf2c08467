from ._plain cimport Table


cdef struct Box:  # an error of t means that each value must be free to move by slack + t * size
    const double* values
    const double* sizes
    const double* slack


cdef inline double larger(double a, double b) noexcept nogil:
    """NaN is never lost."""
    return a if a > b or a != a else b


cdef double relative(double violation, double size, double slack) noexcept nogil
cdef double cone_error(Table table, int k, Box box, bint dual) except -1
