# cython: boundscheck=True
"""How far a point must move along a ray to enter a cone, where no formula gives that."""

import numpy as np

from libc.math cimport INFINITY, exp, log, sqrt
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


cdef class ExponentialShifts(Shifts):
    """Along (1, 1, -1)."""

    cdef const double[:] a, b, c

    def __init__(self, a, b, c):
        self.a, self.b, self.c = a, b, c

    cpdef bint inside(self, Py_ssize_t k, double t):
        cdef double a = self.a[k] + t, b = self.b[k] + t, c = self.c[k] - t
        return b > 0 and b * log(a / b) >= c


cdef class PowerShifts(Shifts):
    """Along the entries that have a weight. A cone's weights sum to 1."""

    cdef const int64_t[:] starts
    cdef const double[:] weights, values, tails
    cdef bint dual

    def __init__(self, starts, weights, values, tails, dual):
        self.starts, self.dual = np.asarray(starts, np.int64), dual
        self.weights, self.values, self.tails = weights, values, tails

    cpdef bint inside(self, Py_ssize_t k, double t):
        cdef double weight, mean = 0
        cdef Py_ssize_t p
        for p in range(self.starts[k], self.starts[k + 1]):
            weight = self.weights[p]
            if weight > 0:
                mean += weight * log((self.values[p] + t) / (weight if self.dual else 1))
        return exp(mean) >= self.tails[k]
