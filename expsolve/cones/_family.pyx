"""What the solver needs of a cone.

With barriers F and F* for a cone and its dual, the central path is `s = mu * shadow`, where
`shadow = -F*'(z)`. Given a positive definite scaling H, every direction satisfies

    ds + H dz = -s + sigma * mu * shadow - second_order(predicted ds, predicted dz).

In the nonnegative orthant, `H = s / z`, `shadow = 1 / z` and `second_order = ds * dz / z`.
"""

cimport numpy as cnp

from ..base._arrays cimport as_ints, ints, length, new_reals

cnp.import_array()


cpdef double band_correction(double product, double low, double high) noexcept nogil:
    return towards_band(product, low, high)


cdef class Family:
    """The cones of one kind, on `size` consecutive rows. `degree` is the barrier parameter, nu.

    `H = W W'` is never formed, since near the boundary its small eigenvalues would be lost. W is
    block diagonal: `blocks` has the orders, and `factors` the blocks, row after row. A large cone
    has `H = W (I + u u' - v v') W'`, where u and v are two consecutive rows of `low_rank`.
    `primal_dual` says whether `H z = s`.

    A family that is written in Python has a method for each sweep, which takes arrays. A compiled
    one overrides the sweeps themselves. Both have, for the slow methods, `shadow_of_s(s)`, which is
    `-F'(s)`, and `inverse_hessian(s, v)`, which is `F''(s)^-1 v`.
    """

    def __init__(self, Py_ssize_t size, Py_ssize_t degree, blocks):
        self.size, self.degree, self.blocks = size, degree, as_ints(blocks)
        cdef Py_ssize_t k, entries = 0
        for k in range(length(self.blocks)):
            entries += <Py_ssize_t>ints(self.blocks)[k] * ints(self.blocks)[k]
        self.factors = new_reals(entries)
        self.symmetric = self.splittable = self.primal_dual = True

    def shadow_of_z(self, z):
        """`-F*'(z)`, which for a symmetric cone is the same function."""
        return self.shadow_of_s(z)

    cdef int centre(self, double* out) except -1:
        """Write, over zeros, the point that is its own shadow."""
        (<object>self).centre(rows(self, out))
        return 0

    cdef int lean(self, const double* constants, double* s, double* z) except -1:
        """Move a central pair, keeping it central, so that s is nearer to its known entries.

        `constants` has those entries, and 0 for the others. Doing nothing is always right.
        """
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        """Compute H, and write the shadow and `image = H z`. False if a point is not interior.

        `second_order` and `recentre` refer to the last point that was scaled, and read `shadow`.
        """
        with gil:
            return (<object>self).scale(
                rows(self, s), rows(self, z), mu, rows(self, shadow), rows(self, image)
            )

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        """The largest step up to `limit` that keeps s in the cone and z in its dual."""
        with gil:
            return (<object>self).longest_step(
                rows(self, s), rows(self, z), rows(self, ds), rows(self, dz), limit
            )

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        """Write the term of the central path's equation that linearizing leaves out."""
        with gil:
            (<object>self).second_order(rows(self, ds), rows(self, dz), rows(self, out))
        return 0

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        """Write the change in `ds + H dz` that moves outlying products back into the band."""
        with gil:
            (<object>self).recentre(
                rows(self, s), rows(self, z), band.step * rows(self, ds),
                band.step * rows(self, dz), (band.low, band.high), rows(self, out),
            )
        return 0

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        """`F(s) + F*(z) + nu`: on the central path `-nu log mu`, outside the cones infinite."""
        with gil:
            return (<object>self).barrier(rows(self, s), rows(self, z))

    cdef void split(self, double* s, double* z) noexcept nogil:
        """Replace s and z by the complementary pair with the same difference, if `splittable`."""

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        """If `splittable`, make a nearly complementary pair central, and keep its large parts.

        Along the boundaries its H is then that of the optimum, which off the path it is not.
        """


cdef ndarray rows(Family family, const double* values):
    """An array that views the values, and must not outlive the sweep."""
    cdef cnp.npy_intp size = family.size
    return cnp.PyArray_SimpleNewFromData(1, &size, cnp.NPY_DOUBLE, <void*>values)
