"""The passes of `rays.py`. A measure gives the gain, the margin, the error and the culprits."""

from libc.math cimport INFINITY, fabs, isfinite
from numpy cimport ndarray

from ..base._arrays cimport Arena, as_mask, flag, flags, length, new_mask, new_reals, reals
from ..linalg._sparse cimport Sparse
from ._entrywise cimport (
    Sum, add_array, add_gradient, add_product, add_to, most, outside, pressed, rounding, value_of,
)
from ._plain cimport Plain, fitting
from ._shifts cimport Box, larger, relative

cdef double IDLE = 1e-4  # of the error allowed: a sum this small is not worth what its limit costs


def measure_infeasibility(Plain problem not None, vectors, blur, double tol):
    cdef int i, j, p, m = problem.m, n = problem.n
    curvature = problem.curvature
    cdef int count = m + n + (0 if curvature is None else len(curvature.signs))
    cdef Arena memory = Arena()
    cdef double* multipliers = memory.reals(m + n)
    cdef double* sizes = memory.reals(m + n)
    cdef double* slack = memory.reals(m + n)
    cdef double* errors = memory.reals(m + n)
    cdef double* gains = memory.reals(count)
    cdef double* gradient = memory.reals(n)
    add_array(vectors.y, multipliers, m)
    add_array(vectors.s, multipliers + m, n)
    if blur is not None:
        add_array(blur, slack, m)
    for i in range(m):
        sizes[i], slack[i] = fabs(multipliers[i]), rounding(fabs(multipliers[i]) + slack[i])
    add_gradient(problem, vectors, slack, gradient, sizes + m, slack + m)
    for i in range(m, m + n):
        slack[i] += rounding(sizes[i])
    s_cone = None if vectors.s_cone is None else fitting(vectors.s_cone, n)
    cdef Box box = Box(multipliers, sizes, slack)
    pressed(problem, box, NULL if s_cone is None else reals(s_cone), errors, gains)
    for j in range(n):
        i = m + j
        errors[i] = larger(
            errors[i], relative(fabs(gradient[j] + multipliers[i]), sizes[i], slack[i])
        )
    if curvature is not None:
        y, t = vectors.y, curvature.tangents(vectors)
        add_array(curvature.outside_dual_cones(y, t, new_reals(n)), errors, m)
        add_array(curvature.dual_terms(y, t), gains + m + n, count - m - n)

    cdef ndarray culprits = new_mask(m)
    cdef Sparse A = problem.A
    for i in range(m):
        if multipliers[i] != 0:
            flags(culprits)[i] = errors[i] > tol
            for p in range(A.starts[i], A.starts[i + 1]):
                flags(culprits)[i] |= errors[m + A.at[p]] > tol
    return summary(gains, count, most(errors, m + n), culprits)


def suited_s(Plain problem not None, vectors, double tol, cleared=None):
    """The s that suits y. If rows were `cleared`, only their columns change."""
    cdef int i, j, p, m = problem.m, n = problem.n
    cdef Arena memory = Arena()
    cdef double* gradient = memory.reals(n)
    cdef double* terms = memory.reals(n)
    cdef flag* touched = memory.flags(n)
    cdef double conic, rest, limit
    cdef ndarray s = fitting(vectors.s, n).copy()
    s_cone = None if vectors.s_cone is None else fitting(vectors.s_cone, n)
    add_gradient(problem, vectors, memory.reals(m), gradient, terms, memory.reals(n))
    if cleared is not None:
        cleared = as_mask(cleared)
        for i in range(min(m, length(cleared))):
            for p in range(problem.A.starts[i], problem.A.starts[i + 1] * flags(cleared)[i]):
                touched[problem.A.at[p]] = True
    for j in range(n):
        if cleared is None or touched[j]:
            conic = -gradient[j] if s_cone is None else reals(s_cone)[j]
            conic = conic if problem.in_cone[m + j] else 0
            rest = -gradient[j] - conic
            limit = problem.lower[m + j] if rest > 0 else problem.upper[m + j]
            if not isfinite(limit) or fabs(rest) <= tol * IDLE * terms[j] and limit * rest < 0:
                reals(s)[j] = conic
            else:
                reals(s)[j] = -gradient[j]
    return s


def measure_unboundedness(Plain problem not None, vectors, double tol):
    cdef int i, j, m = problem.m, n = problem.n
    cdef Arena memory = Arena()
    cdef double* values = memory.reals(m + n)
    cdef double* sizes = memory.reals(m + n)
    cdef double* slack = memory.reals(m + n)
    cdef double* errors = memory.reals(m + n)
    cdef double* gains = memory.reals(n)
    cdef double* bends = memory.reals(n)
    cdef double* x = values + m
    cdef ndarray culprits = new_mask(n)
    add_array(vectors.x, x, n)
    add_product(problem.A, x, values, sizes)
    for j in range(n):
        sizes[m + j], gains[j] = fabs(x[j]), -problem.sense * reals(problem.c)[j] * x[j]
    for i in range(m + n):
        slack[i] = rounding(sizes[i])
    outside(problem, Box(values, sizes, slack), True, errors)
    blame(problem.A, errors, tol, flags(culprits))
    if problem.Q is not None:
        sizes = memory.reals(n)
        add_product(problem.Q, x, bends, sizes)
        for j in range(n):
            bends[j] = relative(fabs(bends[j]), sizes[j], rounding(sizes[j]))
        blame(problem.Q, bends, tol, flags(culprits))
    if (curvature := problem.curvature) is not None:
        beyond = curvature.bends(vectors.x) + curvature.outside_cones(vectors.x, abs(vectors.x))
        add_array(beyond, errors + m, n)
    for j in range(n):
        flags(culprits)[j] = (flags(culprits)[j] or errors[m + j] > tol) and x[j] != 0
    return summary(gains, n, larger(most(errors, m + n), most(bends, n)), culprits)


cdef void blame(Sparse matrix, const double* errors, double tol, flag* columns) noexcept:
    """Mark the columns of the rows whose errors are above `tol`."""
    cdef int i, p
    for i in range(matrix.rows):
        for p in range(matrix.starts[i], matrix.starts[i + 1] * (errors[i] > tol)):
            columns[matrix.at[p]] = True


cdef tuple summary(const double* gains, int count, double error, ndarray culprits):
    cdef Sum sum = Sum(0, 0)
    cdef double size = 0
    cdef int i
    for i in range(count):
        add_to(&sum, gains[i])
        size += fabs(gains[i])
    return value_of(sum), value_of(sum) / size if 0 < size < INFINITY else 0.0, error, culprits
