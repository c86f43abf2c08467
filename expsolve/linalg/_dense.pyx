"""Dense kernels on lower trapezoids. What lies above the diagonal is scratch space."""

from libc.math cimport fabs
from scipy.linalg.cython_blas cimport dgemm, dsyrk

cdef enum:
    FULL_SQUARE = 48  # up to this order a triangle is computed faster as a square
    SCALAR_WIDTH = 4  # up to this width a trapezoid is factored without BLAS
    SCALAR_WORK = 600  # as it is up to this height * width^2


cdef void scale_columns(
    Matrix scaled, Matrix source, const double* scales, int height, int width
) noexcept nogil:
    """scaled = source diag(scales)."""
    cdef Py_ssize_t i
    cdef int j
    cdef double scale
    cdef double* to
    cdef const double* column
    for j in range(width):
        to = entry(scaled, 0, j)
        column = entry(source, 0, j)
        scale = scales[j]
        for i in range(height):
            to[i] = scale * column[i]


cdef void subtract_trapezoid(
    Matrix target, Matrix left, Matrix right, int height, int width, int depth, double keep
) noexcept nogil:
    """target = keep * target - left right' on and below the diagonal; `depth` is the inner size."""
    if width <= FULL_SQUARE:
        multiply_add(target, -1, left, right, height, width, depth, keep)
        return
    cdef int half = width // 16 * 8
    subtract_trapezoid(target, left, right, width, half, depth, keep)
    subtract_trapezoid(
        corner(target, half, half), corner(left, half, 0), corner(right, half, 0),
        width - half, width - half, depth, keep,
    )
    multiply_add(
        corner(target, width, 0), -1, corner(left, width, 0), right,
        height - width, width, depth, keep,
    )


cdef void add_gram(
    Matrix target, double sign, Matrix source, int height, int width, int depth
) noexcept nogil:
    """target += sign * source source' on and below the diagonal of its `width` columns."""
    cdef double one = 1
    if depth == 0:
        return
    dsyrk(
        "L", "N", &width, &depth, &sign, source.values, &source.stride,
        &one, target.values, &target.stride,
    )
    multiply_add(
        corner(target, width, 0), sign, corner(source, width, 0), source,
        height - width, width, depth, 1,
    )


cdef inline void multiply_add(
    Matrix target, double sign, Matrix left, Matrix right,
    int height, int width, int depth, double keep,
) noexcept nogil:
    """target = keep * target + sign * left right'."""
    if height > 0:
        dgemm(
            "N", "T", &height, &width, &depth, &sign, left.values, &left.stride,
            right.values, &right.stride, &keep, target.values, &target.stride,
        )


cdef void factor_trapezoid(
    Matrix block, int height, int width, int first, Pivoting* rule, double* sums, double* scratch
) noexcept nogil:
    """Overwrite the block, whose columns are numbered from `first`, with its part of L.

    Adds l^2 |d| along each row to `sums`. `scratch` has room for width^2 numbers.
    """
    if width <= SCALAR_WIDTH or <double> height * width * width <= SCALAR_WORK:
        factor_by_columns(block, height, width, first, rule, sums)
        return
    cdef int half = (width + SCALAR_WIDTH) // (2 * SCALAR_WIDTH) * SCALAR_WIDTH
    cdef int rest = width - half
    cdef Matrix below = corner(block, half, 0)
    cdef Matrix trailing = corner(block, half, half)
    cdef Matrix scaled = Matrix(scratch, rest)
    factor_trapezoid(block, height, half, first, rule, sums, scratch)
    scale_columns(scaled, below, rule.pivots + first, rest, half)
    subtract_trapezoid(trailing, below, scaled, height - half, rest, half, 1)
    factor_trapezoid(trailing, height - half, rest, first + half, rule, sums + half, scratch)


cdef void factor_by_columns(
    Matrix block, int height, int width, int first, Pivoting* rule, double* sums
) noexcept nogil:
    cdef Py_ssize_t i
    cdef int j, k
    cdef double* column
    cdef const double* earlier
    cdef double multiple, reciprocal, value
    for j in range(width):
        column = entry(block, 0, j)
        for k in range(j):
            earlier = entry(block, 0, k)
            multiple = earlier[j] * rule.pivots[first + k]
            for i in range(j, height):
                column[i] -= multiple * earlier[i]
        rule.magnitudes[first + j] += sums[j]
        reciprocal = 1 / accept_pivot(rule, first + j, column[j])
        for i in range(j + 1, height):
            value = column[i]
            column[i] = value * reciprocal
            sums[i] += fabs(value * column[i])
