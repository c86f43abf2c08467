"""The passes that the checks of solutions and of certificates share. NaN is never lost."""

from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..base._arrays cimport Arena, new_reals, reals
from ._plain cimport Table, fitting
from ._shifts cimport cone_error, larger, relative

ROUNDING = rounding(1)


cdef void add_product(Sparse A, const double* x, double* sums, double* sizes) noexcept:
    """Add A x, and the sum of the magnitudes of each entry's terms."""
    cdef int i, p
    cdef double term, total, size
    for i in range(A.rows):
        total = size = 0
        for p in range(A.starts[i], A.starts[i + 1]):
            term = A.values[p] * x[A.at[p]]
            total, size = total + term, size + fabs(term)
        sums[i], sizes[i] = sums[i] + total, sizes[i] + size


def product(Sparse A not None, x):
    x, sums, sizes = fitting(x, A.columns), new_reals(A.rows), new_reals(A.rows)
    add_product(A, reals(x), reals(sums), reals(sizes))
    return sums, sizes


def relative_errors(violations, sizes, slack):
    cdef Py_ssize_t i, count = len(violations)
    violations, errors = fitting(violations, count), new_reals(count)
    sizes, slack = fitting(sizes, count), fitting(slack, count)
    for i in range(count):
        reals(errors)[i] = relative(reals(violations)[i], reals(sizes)[i], reals(slack)[i])
    return errors


cdef int add_gradient(
    Plain problem, vectors, const double* blur, double* sums, double* sizes, double* slack
) except -1:
    """Add `A'y`, with each quadratic row as its tangent plane; the size of its terms, those of
    the cones included; and `|A|'blur`.
    """
    cdef Sparse A = problem.A
    cdef int i, j, p
    cdef double term
    y = fitting(vectors.y, problem.m)
    for i in range(A.rows):
        for p in range(A.starts[i], A.starts[i + 1]):
            j, term = A.at[p], A.values[p] * reals(y)[i]
            sums[j] += term
            sizes[j] += fabs(term)
            slack[j] += fabs(A.values[p]) * blur[i]
    if (curvature := problem.curvature) is not None:
        turn, terms = curvature.gradient(y, curvature.tangents(vectors), problem.n)
        add_array(turn, sums, problem.n)
        add_array(terms, sizes, problem.n)
    if vectors.s_cone is not None:
        add_array(abs(vectors.s_cone), sizes, problem.n)
    return 0


cdef int outside(Plain problem, Box box, bint as_direction, double* errors) except -1:
    """Write the error of each line, or of its cone. To a direction, finite limits are zero."""
    cdef double lower, upper
    cdef int i
    for i in range(problem.lines):
        lower, upper = problem.lower[i], problem.upper[i]
        if as_direction:
            lower, upper = 0 if isfinite(lower) else lower, 0 if isfinite(upper) else upper
        errors[i] = relative(
            larger(lower - box.values[i], box.values[i] - upper), box.sizes[i], box.slack[i]
        )
    return include_cones(problem.table, box, False, errors)


cdef int pressed(
    Plain problem, Box box, const double* s_cone, double* errors, double* gains
) except -1:
    """Write the error of each line's multiplier, and its term of the dual objective.

    All that a member of a cone has belongs to the dual cone, unless `s_cone` says otherwise. The
    rest may be positive only at a lower limit, and negative only at an upper one.
    """
    cdef Arena memory = Arena()
    cdef double* conic = <double*>box.values
    cdef double rest, limit, beyond
    cdef int i, m = problem.m
    if s_cone:
        conic = <double*>memcpy(memory.reals(problem.lines), box.values, m * sizeof(double))
        memcpy(conic + m, s_cone, problem.n * sizeof(double))
    for i in range(problem.lines):
        rest = box.values[i] - conic[i] if problem.in_cone[i] else box.values[i]
        limit = problem.lower[i] if rest > 0 else problem.upper[i]
        beyond = 0 if isfinite(limit) and rest == rest else fabs(rest)
        if s_cone and i >= m and not problem.in_cone[i]:
            beyond = larger(beyond, fabs(conic[i]))
        errors[i] = relative(beyond, box.sizes[i], box.slack[i])
        gains[i] = (limit if isfinite(limit) else 0) * rest
    for i in range(m):
        gains[i] -= reals(problem.b)[i] * box.values[i]
    box.values = conic
    return include_cones(problem.table, box, True, errors)


cdef int include_cones(Table table, Box box, bint dual, double* errors) except -1:
    cdef double error
    cdef int64_t p
    cdef int k
    for k in range(table.count):
        error = cone_error(table, k, box, dual)
        for p in range(table.starts[k], table.starts[k + 1]):
            errors[table.members[p]] = larger(errors[table.members[p]], error)
    return 0


cdef int add_array(array, double* out, Py_ssize_t size) except -1:
    cdef Py_ssize_t i
    array = fitting(array, size)
    for i in range(size):
        out[i] += reals(array)[i]
    return 0


cdef double most(const double* values, Py_ssize_t size) noexcept:
    """The largest magnitude, which is 0 for no values."""
    cdef Py_ssize_t i
    cdef double found = 0, total = 0
    for i in range(size):
        found, total = max(fabs(values[i]), found), total + fabs(values[i])
    return found if total == total else total
