from libc.math cimport fabs, isfinite


cdef struct Matrix:  # column-major
    double* values
    int stride


cdef struct Pivoting:
    const signed char* signs  # of each column's pivot
    double* magnitudes  # of the terms summed into each column's pivot so far
    double* pivots
    double* reciprocals
    double inflation
    double boost
    int corrected
    bint failed


cdef inline double* entry(Matrix matrix, int row, int column) noexcept nogil:
    return matrix.values + row + <Py_ssize_t> column * matrix.stride


cdef inline Matrix corner(Matrix matrix, int row, int column) noexcept nogil:
    """The submatrix that starts at this entry."""
    return Matrix(entry(matrix, row, column), matrix.stride)


cdef inline double accept_pivot(Pivoting* rule, int column, double pivot) noexcept nogil:
    """Store a column's pivot, inflated, and corrected if it has the wrong sign."""
    cdef double sign = rule.signs[column]
    cdef double magnitude = rule.magnitudes[column]
    pivot += sign * rule.inflation * magnitude
    if sign * pivot <= 0:
        rule.corrected += 1
        pivot = max(fabs(pivot), rule.boost * magnitude)
        pivot = sign * pivot if pivot != 0 else sign
    if not isfinite(pivot):
        rule.failed = True
    rule.pivots[column] = pivot
    rule.reciprocals[column] = 1 / pivot
    return pivot


cdef void scale_columns(
    Matrix scaled, Matrix source, const double* scales, int height, int width
) noexcept nogil
cdef void subtract_trapezoid(
    Matrix target, Matrix left, Matrix right, int height, int width, int depth, double keep
) noexcept nogil
cdef void add_gram(
    Matrix target, double sign, Matrix source, int height, int width, int depth
) noexcept nogil
cdef void factor_trapezoid(
    Matrix block, int height, int width, int first, Pivoting* rule, double* sums, double* scratch
) noexcept nogil
