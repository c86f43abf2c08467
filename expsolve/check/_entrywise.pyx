# cython: boundscheck=True
"""The passes of a check over whole vectors, which here need no temporaries. NaN is never lost."""

import numpy as np

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport int64_t


cdef inline double larger(double a, double b) noexcept:
    return a if a > b or a != a else b


def product(A, const double[:] v, bint transposed=False):
    """A v or A'v, and the sum of the magnitudes of each entry's terms."""
    cdef const int[:] starts = np.asarray(A.indptr, np.int32), at = np.asarray(A.indices, np.int32)
    cdef const double[:] entries = np.asarray(A.data, float)
    cdef double[::1] sums = np.zeros(A.shape[transposed]), sizes = np.zeros(A.shape[transposed])
    cdef Py_ssize_t row, p, own, other
    cdef double term
    for row in range(starts.shape[0] - 1):
        for p in range(starts[row], starts[row + 1]):
            own = at[p] if transposed else row
            other = row if transposed else at[p]
            term = entries[p] * v[other]
            sums[own] += term
            sizes[own] += fabs(term)
    return sums.base, sizes.base


def relative(const double[:] violations, const double[:] sizes, const double[:] slack):
    """Each violation beyond its slack, over its size. NaN counts as infinite."""
    cdef double[::1] errors = np.zeros(violations.shape[0])
    cdef double excess
    cdef Py_ssize_t i
    for i in range(violations.shape[0]):
        excess = violations[i] - slack[i]
        if not (excess <= 0 and isfinite(slack[i])):
            errors[i] = excess / sizes[i] if excess > 0 and isfinite(sizes[i]) else INFINITY
    return errors.base


def held_to(domain, const double[:] values, const double[:] constants):
    """How far each value's constant is from the limit nearest the value, and from the farthest.

    An entry of a cone without limits has zero for one.
    """
    cdef const double[:] lower = np.asarray(domain.lower, float)
    cdef const double[:] upper = np.asarray(domain.upper, float)
    cdef const int64_t[:] members = np.asarray(domain.cones.members, np.int64)
    cdef double[::1] near = np.zeros(lower.shape[0]), far = np.zeros(lower.shape[0])
    cdef double limit, other
    cdef Py_ssize_t i
    for i in range(members.shape[0]):
        near[members[i]] = far[members[i]] = fabs(constants[members[i]])
    for i in range(lower.shape[0]):
        limit, other = lower[i], upper[i]
        if other - values[i] < values[i] - limit:
            limit, other = other, limit
        if isfinite(limit):
            near[i] = fabs(limit - constants[i])
            far[i] = larger(near[i], fabs(other - constants[i]) if isfinite(other) else 0)
    return near.base, far.base


def beyond_limits(domain, const double[:] values):
    """How far each value is outside its limits: negative if it is within them."""
    cdef const double[:] lower = np.asarray(domain.lower, float)
    cdef const double[:] upper = np.asarray(domain.upper, float)
    cdef double[::1] outside = np.empty(lower.shape[0])
    cdef Py_ssize_t i
    for i in range(lower.shape[0]):
        outside[i] = larger(lower[i] - values[i], values[i] - upper[i])
    return outside.base


def press_limits(domain, const double[:] multipliers, const double[:] in_cones):
    """The part of each multiplier that has no limit to press on, and the gain from the others.

    Only what a cone's member has beyond `in_cones` presses: on the lower limit if it is positive.
    """
    cdef const double[:] lower = np.asarray(domain.lower, float)
    cdef const double[:] upper = np.asarray(domain.upper, float)
    cdef const int64_t[:] members = np.asarray(domain.cones.members, np.int64)
    cdef double[::1] outside = np.empty(lower.shape[0]), gains = np.array(multipliers)
    cdef double rest, limit
    cdef Py_ssize_t i
    for i in range(members.shape[0]):
        gains[members[i]] -= in_cones[members[i]]
    for i in range(lower.shape[0]):
        rest = gains[i]
        limit = lower[i] if rest > 0 else upper[i]
        outside[i] = 0 if isfinite(limit) else fabs(rest)
        gains[i] = (limit if isfinite(limit) else 0) * rest
    return outside.base, gains.base


def raise_members(cones, const double[:] floors, double[:] values):
    """Raise the value of each member to at least the floor of its cone."""
    cdef const int64_t[:] starts = np.asarray(cones.starts, np.int64)
    cdef const int64_t[:] members = np.asarray(cones.members, np.int64)
    cdef Py_ssize_t k, p
    for k in range(starts.shape[0] - 1):
        for p in range(starts[k], starts[k + 1]):
            values[members[p]] = larger(values[members[p]], floors[k])
