# cython: boundscheck=True
"""The passes of a check over whole vectors, which here need no temporaries. NaN is never lost."""

import numpy as np

from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t


cdef inline double larger(double a, double b) noexcept:
    return a if a > b or a != a else b


cdef inline double smaller(double a, double b) noexcept:
    return a if a < b or a != a else b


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


def relative(const double[:] violations, const double[:] terms, double cap):
    """The largest violation over 1 + min(its terms, cap), and at least 0."""
    cdef double worst = 0
    cdef Py_ssize_t i
    for i in range(violations.shape[0]):
        worst = larger(worst, violations[i] / (1 + smaller(terms[i], cap)))
    return worst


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


def over_cones(cones, const double[:] sizes):
    """The sizes, with each member of a cone given the largest of its cone."""
    cdef const int64_t[:] starts = np.asarray(cones.starts, np.int64)
    cdef const int64_t[:] members = np.asarray(cones.members, np.int64)
    cdef double[::1] shared = np.array(sizes)
    cdef double most
    cdef Py_ssize_t k, p
    for k in range(starts.shape[0] - 1):
        most = 0
        for p in range(starts[k], starts[k + 1]):
            most = larger(most, sizes[members[p]])
        for p in range(starts[k], starts[k + 1]):
            shared[members[p]] = most
    return shared.base
