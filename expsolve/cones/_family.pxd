from numpy cimport ndarray

from ..linalg._sparse cimport Sparse


cdef struct Band:  # the complementarity products that a centrality corrector accepts, at a step
    double step, low, high


cdef inline double towards_band(double product, double low, double high) noexcept nogil:
    """Gondzio's correction. A huge product is lowered only a little, or it would take over."""
    if product < low:
        return low - product
    if product > high:
        return max(high - product, -high)
    return 0.0


cpdef double band_correction(double product, double low, double high) noexcept nogil


cdef class Family:
    cdef readonly Py_ssize_t size, degree
    cdef readonly ndarray blocks, factors
    cdef readonly Sparse low_rank
    cdef public bint symmetric, splittable, primal_dual

    cdef int centre(self, double* out) except -1
    cdef int lean(self, const double* constants, double* s, double* z) except -1
    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil
    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil
    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil
    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil
    cdef double barrier(self, const double* s, const double* z) except? -1 nogil
    cdef void split(self, double* s, double* z) noexcept nogil
    cdef void align(self, double* s, double* z, double mu) noexcept nogil
