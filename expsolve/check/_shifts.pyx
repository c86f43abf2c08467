"""How far each entry of a point must be free to move, for the point to enter a cone.

This shares no code with the iteration, but for hyperbolicity cones, which have no closed form.
"""

from libc.math cimport INFINITY, M_E, M_SQRT2, fabs, isfinite, log, pow, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy
from scipy.linalg.cython_lapack cimport dpotrf, dsyev

from ..base._arrays cimport Arena, as_reals, length, new_reals, reals
from ._plain cimport (
    EXP, EXP_DUAL, HYPERBOLIC, POWER_DUAL, PSD, ROTATED, SECOND_ORDER, fitting,
)

cdef double FARTHEST = 2.0 ** 128

cdef struct Cone:
    Box box
    const int64_t* members
    const double* weights
    Py_ssize_t size
    double total, factor  # of the weights; and on the mean of the heads
    int heads  # of a second-order cone

ctypedef bint (*Test)(const void* cone, double t) except -1


cdef inline double least(Test is_inside, const void* cone) except -1:
    """The least t that is inside, from above and to 5 %, by bisecting its logarithm."""
    cdef double shift = FARTHEST, reach = 1 / FARTHEST
    if is_inside(cone, 0):
        return 0
    while reach < 0.96:
        if is_inside(cone, shift * reach):
            shift *= reach
        reach = sqrt(reach)
    return shift if shift < FARTHEST else INFINITY


cdef double cone_error(Table table, int k, Box box, bint dual) except -1:
    """The least error with which the box reaches cone k, or its dual."""
    cdef int64_t p, first = table.starts[k]
    cdef int kind = table.kinds[k]
    cdef Cone cone = Cone(
        box, table.members + first, table.weights + first, table.starts[k + 1] - first, 0, 1, 0
    )
    if kind == EXP or kind == EXP_DUAL:
        return exponential_error(&cone, dual != (kind == EXP_DUAL))
    if kind == PSD:
        return matrix_error(&cone, dual)
    if kind == HYPERBOLIC:
        return hyperbolic_error(&cone, table.cones.polynomials[k], dual)
    if kind == SECOND_ORDER or kind == ROTATED:
        cone.heads = 1 + (kind == ROTATED)
        return least(is_in_power, &cone)
    for p in range(cone.size):
        cone.total += cone.weights[p]
    for p in range(cone.size if dual != (kind == POWER_DUAL) else 0):
        cone.factor *= pow(cone.weights[p] / cone.total, -cone.weights[p] / cone.total)
    return least(is_in_power, &cone)


def cone_errors(cones, box, bint dual):
    """That of each of the cones. The box has the values, the sizes and the slack."""
    values = as_reals(box[0])
    sizes, slack = fitting(box[1], length(values)), fitting(box[2], length(values))
    cdef Table table = Table(cones, length(values))
    cdef Box pointers = Box(reals(values), reals(sizes), reals(slack))
    cdef int k
    errors = new_reals(table.count)
    for k in range(table.count):
        reals(errors)[k] = cone_error(table, k, pointers, dual)
    return errors


cdef inline double reach(const Box* box, int64_t i, double t) noexcept:
    return box.slack[i] + t * box.sizes[i]


cdef double exponential_error(const Cone* cone, bint dual) except -1:
    """(u, v, w) is in the dual cone if (e u, -w, -v) is in the cone."""
    cdef double values[3]
    cdef double sizes[3]
    cdef double slack[3]
    cdef double factor
    cdef int64_t p, i
    for p in range(3):
        i, factor = cone.members[3 - p if dual and p else p], (-1 if p else M_E) if dual else 1
        values[p] = factor * cone.box.values[i]
        sizes[p], slack[p] = fabs(factor) * cone.box.sizes[i], fabs(factor) * cone.box.slack[i]
    cdef Box box = Box(&values[0], &sizes[0], &slack[0])
    return least(is_in_exponential, &box)


cdef bint is_in_exponential(const void* given, double t) except -1:
    cdef const Box* box = <const Box*>given
    cdef double a = box.values[0] + reach(box, 0, t), c = box.values[2] - reach(box, 2, t)
    cdef double low = box.values[1] - reach(box, 1, t), high = box.values[1] + reach(box, 1, t)
    cdef double b = min(max(a / M_E, low), high)  # b log(a / b) is greatest at a / e
    if not (a >= 0 and high >= 0):
        return False
    if not b > 0:
        return c <= 0
    return c <= b * (log(a / b) if 1e-300 < a / b < 1e300 else log(a) - log(b))


cdef bint is_in_power(const void* given, double t) except -1:
    """The weighted mean of the heads, times a factor, bounds the norm of the other entries."""
    cdef const Cone* cone = <const Cone*>given
    cdef double entry, square = 0, mean = M_SQRT2 if cone.heads == 2 else cone.factor
    cdef int64_t p, i
    for p in range(cone.size):
        i = cone.members[p]
        if p < cone.heads or cone.weights[p] > 0:
            entry = cone.box.values[i] + reach(&cone.box, i, t)
            if not entry >= 0:
                return False
            if cone.heads:
                mean *= entry if cone.heads == 1 else sqrt(entry)
            else:
                mean *= pow(entry, cone.weights[p] / cone.total)
        else:
            entry = fabs(cone.box.values[i]) - reach(&cone.box, i, t)
            if not entry <= 0:
                square += (entry / mean) * (entry / mean)
    return square <= 1


cdef double matrix_error(const Cone* cone, bint dual) except -1:
    """Only the diagonal moves, except in a row where it cannot: the rest of that must be zero."""
    cdef int info, n = <int>sqrt(2.0 * cone.size), room = 40 * n
    cdef Py_ssize_t r, c, i, square = <Py_ssize_t>n * n
    cdef Arena memory = Arena()
    cdef double* upper = memory.reals(2 * square + n + room)
    cdef double* factor = upper + square
    cdef double* units = factor + square
    cdef double entry, stuck = 0
    cdef Box box = cone.box
    for r in range(n):
        entry = box.sizes[cone.members[r * (r + 3) // 2]]
        units[r] = 1 / sqrt(entry) if entry > 0 else 0
        for c in range(r + 1):
            i = cone.members[r * (r + 1) // 2 + c]
            entry = box.values[i] + box.slack[i] if r == c else box.values[i] / (2 if dual else 1)
            upper[c + r * n] = entry = entry * units[r] * units[c]
            if not (isfinite(entry) and isfinite(box.sizes[i]) and isfinite(box.slack[i])):
                return INFINITY
            if units[r] == 0 or units[c] == 0:
                stuck = max(stuck, relative(fabs(box.values[i]), box.sizes[i], box.slack[i]))
    memcpy(factor, upper, square * sizeof(double))
    dpotrf("U", &n, factor, &n, &info)
    if info == 0:
        return stuck
    dsyev("N", "U", &n, upper, &n, units, units + n, &room, &info)
    return max(stuck, -units[0]) if info == 0 else INFINITY


cdef double hyperbolic_error(const Cone* cone, polynomial, bint dual) except -1:
    from .hyperbolic import shifted_test

    values, sizes = new_reals(cone.size), new_reals(cone.size)
    cdef Py_ssize_t p
    for p in range(cone.size):
        reals(values)[p] = cone.box.values[cone.members[p]]
        reals(sizes)[p] = cone.box.sizes[cone.members[p]]
    if not values.any():
        return 0
    test = shifted_test(polynomial, values, sizes, dual)
    return least(passes, <void*>test)


cdef bint passes(const void* test, double t) except -1:
    return (<object>test)(t)
