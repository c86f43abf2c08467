# cython: boundscheck=True
"""How far each entry of a point must be free to move, for the point to enter a cone."""

import numpy as np

from libc.math cimport INFINITY, M_E, fabs, log, pow, sqrt
from libc.stdint cimport int64_t

cdef double FARTHEST = 2.0 ** 128


cdef class Shifts:
    """A point for each of several cones. A subclass says when a shifted one is inside."""

    cpdef bint inside(self, Py_ssize_t k, double t):
        raise NotImplementedError

    def least(self, Py_ssize_t count):
        """Each least t that is `inside`, from above and to 5 %, by bisecting its logarithm."""
        cdef double[::1] shifts = np.zeros(count)
        cdef double shift, reach
        cdef Py_ssize_t k
        for k in range(count):
            if self.inside(k, 0):
                continue
            shift, reach = FARTHEST, 1 / FARTHEST
            while reach < 0.96:
                if self.inside(k, shift * reach):
                    shift *= reach
                reach = sqrt(reach)
            shifts[k] = shift if shift < FARTHEST else INFINITY
        return shifts.base


cdef class BoxShifts(Shifts):
    """Each entry may move by its `slack`, and by t times its size."""

    cdef const double[:] values, sizes, slack

    def __init__(self, values, sizes, slack):
        self.values, self.sizes, self.slack = values, sizes, slack

    cdef inline double reach(self, Py_ssize_t p, double t) noexcept:
        return self.slack[p] + t * self.sizes[p]


cdef class ExponentialShifts(BoxShifts):
    cpdef bint inside(self, Py_ssize_t k, double t):
        cdef Py_ssize_t p = 3 * k
        cdef double a = self.values[p] + self.reach(p, t)
        cdef double low = self.values[p + 1] - self.reach(p + 1, t)
        cdef double high = self.values[p + 1] + self.reach(p + 1, t)
        cdef double c = self.values[p + 2] - self.reach(p + 2, t)
        cdef double b = min(max(a / M_E, low), high)  # b log(a / b) is greatest at a / e
        return a >= 0 and high >= 0 and c <= (b * (log(a) - log(b)) if b > 0 else 0)


cdef class PowerShifts(BoxShifts):
    """The mean of the entries that have a weight, times a factor, bounds the norm of the others.

    A cone's weights sum to 1, and come first.
    """

    cdef const int64_t[:] starts
    cdef const double[:] weights, factors

    def __init__(self, values, sizes, slack, starts, weights, factors):
        super().__init__(values, sizes, slack)
        self.starts, self.weights, self.factors = np.asarray(starts, np.int64), weights, factors

    cpdef bint inside(self, Py_ssize_t k, double t):
        cdef double entry, mean = self.factors[k], square = 0
        cdef Py_ssize_t p
        for p in range(self.starts[k], self.starts[k + 1]):
            if self.weights[p] > 0:
                entry = self.values[p] + self.reach(p, t)
                if not entry >= 0:
                    return False
                mean *= pow(entry, self.weights[p])
            else:
                entry = fabs(self.values[p]) - self.reach(p, t)
                if not entry <= 0:
                    square += (entry / mean) * (entry / mean)
        return square <= 1
