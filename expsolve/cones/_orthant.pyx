"""The nonnegative orthant, with the barrier `-sum log s`."""

cimport cython
from libc.math cimport INFINITY, log, sqrt

from ..base._arrays cimport new_ints, reals
from ._family cimport Band, Family

# The root of H that holds a slack at zero, or frees it. With more, the multipliers of a degenerate
# vertex would drown in rounding.
cdef double FIRM = 1e3


@cython.final
cdef class Orthant(Family):
    cdef const double* shadow  # as `scale` last wrote it

    def __init__(self, Py_ssize_t size):
        Family.__init__(self, size, size, new_ints(size, 1))

    def shadow_of_s(self, s):
        return 1 / s

    def inverse_hessian(self, s, v):
        return s * s * v

    cdef int centre(self, double* out) except -1:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = 1
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        cdef double* factors = reals(self.factors)
        cdef Py_ssize_t i
        cdef bint inside = True
        self.shadow = shadow
        for i in range(self.size):
            shadow[i], image[i] = 1 / z[i], s[i]
            factors[i] = sqrt(s[i] * shadow[i])
        for i in range(self.size):
            inside &= (s[i] > 0) & (z[i] > 0)
        return inside

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            if s[i] + limit * ds[i] < 0:
                limit = -s[i] / ds[i]
            if z[i] + limit * dz[i] < 0:
                limit = -z[i] / dz[i]
        return limit

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            out[i] = ds[i] * dz[i] * self.shadow[i]
        return 0

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        """`towards_band` without its branches, which no processor could predict here."""
        cdef Py_ssize_t i
        cdef double product
        for i in range(self.size):
            product = (s[i] + band.step * ds[i]) * (z[i] + band.step * dz[i])
            product = min(max(product, band.low), band.high) - product
            out[i] = max(product, -band.high) * self.shadow[i]
        return 0

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        for i in range(self.size):
            if not (s[i] > 0 and z[i] > 0):
                return INFINITY
            total -= log(s[i] * z[i])
        return total

    cdef void split(self, double* s, double* z) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(self.size):
            s[i], z[i] = max(s[i] - z[i], 0), max(z[i] - s[i], 0)

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        cdef Py_ssize_t i
        cdef double large = sqrt(mu) * FIRM, small = sqrt(mu) / FIRM
        for i in range(self.size):
            s[i], z[i] = large if s[i] > z[i] else small, small if s[i] > z[i] else large
