"""Scalings, correctors and step lengths for three-dimensional cones, given their barrier.

`PrimalDual` and its subclasses work with the barrier F(s) and its conjugate. `Dual` works
with the explicit dual barrier F(B z), where B maps the dual cone onto the cone: Akle Serrano's
second pair.
"""

import numpy as np

from libc.math cimport INFINITY, M_PI, cos, sqrt

from ..base._arrays cimport Arena, new_ints, reals
from ._family cimport Band, Family, towards_band
from ._triple cimport (
    Matrix, Vector, apply, apply_transposed, cross, dot, load, matrix, plus, product, scaled, store,
    times, transposed, vector,
)

include "_barriers.pxi"


cdef inline bint secant_factor(Vector s, Vector z, Vector shadow, Matrix* factor) noexcept nogil:
    """A factor of the identity after Myklebust's rank-four update (2.11).

    The coordinates make mu F''(s) the identity and mu = 1, so that s is also the shadow of s.
    The updated matrix maps z to s and s to shadow. That leaves one degree of freedom, the length
    of the factor's last column; False means that the point is too central for it to be defined.
    """
    cdef double sz = dot(s, z), ss = dot(s, s)
    cdef Vector delta_z = plus(z, -sz / ss, s)
    cdef Vector delta_s = plus(times(dot(shadow, z) / sz, s), -1, shadow)
    cdef double curvature = dot(delta_s, delta_z), zz
    cdef Vector normal, change
    if curvature > 1e-10:
        normal = cross(s, delta_s)
        factor[0] = transposed(matrix(
            times(1 / sqrt(sz), s),
            times(1 / sqrt(curvature), delta_s),
            times(sqrt(dot(normal, normal)) / (sz * curvature), cross(z, delta_z)),
        ))
        return True
    # On the central path the second update is 0 / 0, and not needed.
    zz = dot(z, z)
    change = plus(times(1 / sqrt(zz * sz), s), -1 / zz, z)
    factor[0] = matrix(
        plus(vector(1, 0, 0), change.a, z),
        plus(vector(0, 1, 0), change.b, z),
        plus(vector(0, 0, 1), change.c, z),
    )
    return False


cdef inline Vector hessian_solve(const Curvature* at, Vector v) noexcept nogil:
    return apply(at.inverse_root, apply_transposed(at.inverse_root, v))


cdef class Kernel(Family):
    """The sweeps. Subclasses say what happens to one cone."""

    cdef Barrier cone
    cdef int count
    cdef Arena memory
    cdef Curvature* curvatures
    cdef Matrix* roots  # the factors
    cdef Vector* shadows  # as `scale` last wrote them

    def __init__(self, Barrier cone not None, int count):
        Family.__init__(self, 3 * count, 3 * count, new_ints(count, 3))
        self.symmetric, self.primal_dual = False, not isinstance(self, (Primal, Dual))
        self.cone, self.count, self.memory = cone, count, Arena()
        self.curvatures = <Curvature*>self.memory.take(count, sizeof(Curvature))
        self.roots = <Matrix*>reals(self.factors)

    cdef bint scale_one(self, int k, Vector s, Vector z, double mu) noexcept nogil:
        return False

    cdef Vector second_order_one(self, int k, Vector ds, Vector dz) noexcept nogil:
        return ds

    cdef double barrier_one(self, int k, Vector s, Vector z) noexcept nogil:
        return INFINITY

    cdef inline Vector scaling_times(self, int k, Vector v) noexcept nogil:
        return apply(self.roots[k], apply_transposed(self.roots[k], v))

    cdef int centre(self, double* out) except -1:
        cdef int k
        cdef bint dual = isinstance(self, Dual)
        for k in range(self.count):
            store(self.cone.centre(k, dual), &out[3 * k])
        return 0

    cdef int lean(self, const double* constants, double* s, double* z) except -1:
        cdef int k
        for k in range(self.count):
            self.cone.lean(&constants[3 * k], &s[3 * k], &z[3 * k])
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        cdef int k
        cdef bint inside = True
        self.shadows = <Vector*>shadow
        for k in range(self.count):
            inside &= self.scale_one(k, load(&s[3 * k]), load(&z[3 * k]), mu)
            store(self.scaling_times(k, load(&z[3 * k])), &image[3 * k])
        return inside

    cdef inline bint holds(self, int k, Vector s, Vector z) noexcept nogil:
        return self.cone.contains(k, s) and self.cone.contains(k, self.cone.from_dual(k, z))

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        cdef int k
        for k in range(self.count):
            limit = self.shorten(k, load(&s[3 * k]), load(&ds[3 * k]), limit)
            limit = self.shorten(
                k,
                self.cone.from_dual(k, load(&z[3 * k])),
                self.cone.from_dual(k, load(&dz[3 * k])),
                limit,
            )
        return limit

    cdef inline double shorten(self, int k, Vector x, Vector dx, double step) noexcept nogil:
        """Bisection, which few cones need: only those that beat every cone before them."""
        cdef double inside = 0, middle
        if self.cone.contains(k, plus(x, step, dx)):
            return step
        for _ in range(100):
            middle = (inside + step) / 2
            if self.cone.contains(k, plus(x, middle, dx)):
                inside = middle
            else:
                step = middle
            if step - inside <= 1e-5 * step:
                break
        return inside

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        cdef int k
        for k in range(self.count):
            store(self.second_order_one(k, load(&ds[3 * k]), load(&dz[3 * k])), &out[3 * k])
        return 0

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        """Gondzio's corrector, with `s + H dz + second order` standing in for the product s z.

        A cone that would be left, or whose product is too small, is aimed at the central path.
        Where the product is too large, only its size is corrected.
        """
        cdef int k
        cdef Vector move, dual_move, trial, dual_trial, change
        cdef double mu
        for k in range(self.count):
            move, dual_move = times(band.step, load(&ds[3 * k])), times(band.step, load(&dz[3 * k]))
            trial = plus(load(&s[3 * k]), 1, move)
            dual_trial = plus(load(&z[3 * k]), 1, dual_move)
            mu = dot(trial, dual_trial) / 3
            change = times(towards_band(mu, band.low, band.high), self.shadows[k])
            if mu < band.low or not self.holds(k, trial, dual_trial):
                change = plus(plus(change, mu, self.shadows[k]), -1, trial)
                change = plus(change, -1, self.scaling_times(k, dual_move))
                change = plus(change, -1, self.second_order_one(k, move, dual_move))
            store(change, &out[3 * k])
        return 0

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        cdef int k
        cdef double total = 0
        for k in range(self.count):
            total += self.barrier_one(k, load(&s[3 * k]), load(&z[3 * k]))
        return total

    cdef void split(self, double* s, double* z) noexcept nogil:
        cdef int k
        for k in range(self.count):
            self.cone.split(k, &s[3 * k], &z[3 * k])

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        cdef Local local
        cdef double share
        cdef int k
        for k in range(self.count):
            store(plus(load(&s[3 * k]), mu, self.cone.centre(k, False)), &s[3 * k])
            if self.cone.expand(k, load(&s[3 * k]), &local):
                share = dot(load(&z[3 * k]), local.shadow) / dot(local.shadow, local.shadow)
                store(times(share, local.shadow), &z[3 * k])

    def shadow_of_s(self, const double[::1] s):
        cdef double[::1] out = np.full(s.shape[0], np.nan)
        cdef Local local
        cdef int k
        for k in range(self.count):
            if self.cone.expand(k, load(&s[3 * k]), &local):
                store(local.shadow, &out[3 * k])
        return np.asarray(out)

    def shadow_of_z(self, const double[::1] z):
        cdef double[::1] out = np.full(z.shape[0], np.nan)
        cdef int k
        for k in range(self.count):
            self.cone.conjugate(k, load(&z[3 * k]), <Vector*>&out[3 * k], NULL)
        return np.asarray(out)

    def inverse_hessian(self, const double[::1] s, const double[::1] v):
        cdef double[::1] out = np.full(s.shape[0], np.nan)
        cdef Local local
        cdef int k
        for k in range(self.count):
            if self.cone.expand(k, load(&s[3 * k]), &local):
                store(hessian_solve(&local.kept, load(&v[3 * k])), &out[3 * k])
        return np.asarray(out)


cdef class PrimalDual(Kernel):
    """H maps z to s, and the shadow of s to the shadow of z."""

    cdef bint scale_one(self, int k, Vector s, Vector z, double mu) noexcept nogil:
        cdef Local local
        cdef Vector* shadow = &self.shadows[k]
        if not (self.cone.expand(k, s, &local) and self.cone.conjugate(k, z, shadow, NULL)):
            return False
        self.curvatures[k] = local.kept
        cdef Vector local_s = apply_transposed(local.kept.inverse_root, local.shadow)
        cdef Vector local_z = apply_transposed(local.kept.inverse_root, z)
        mu = dot(local_s, local_z) / 3
        cdef Matrix update
        cdef bint off_path = secant_factor(
            local_s, times(1 / mu, local_z), times(mu, apply(local.root, shadow[0])), &update
        )
        self.roots[k] = scaled(1 / sqrt(mu), product(local.kept.inverse_root, update))
        if off_path:
            self.choose_last_column(k, &local, z, mu)
        return mu > 0

    cdef void choose_last_column(self, int k, Local* at_s, Vector z, double mu) noexcept nogil:
        """The update of mu F''(s) has chosen it already."""

    cdef inline double local_square(self, int k, Vector x) noexcept nogil:
        """v'F''(x) v, for the factor's last column v."""
        cdef Local local
        cdef Vector v = transposed(self.roots[k]).c
        self.cone.expand(k, x, &local)
        return dot(apply(local.root, v), apply(local.root, v))

    cdef inline void divide_last_column(self, int k, double square) noexcept nogil:
        """The update (2.11) of a matrix M has a last column v with v'M^-1 v = 1."""
        cdef double divisor = sqrt(square)
        self.roots[k].a.c /= divisor
        self.roots[k].b.c /= divisor
        self.roots[k].c.c /= divisor

    cdef Vector second_order_one(self, int k, Vector ds, Vector dz) noexcept nogil:
        """Dahl and Andersen's -F'''(s)[ds, F''(s)^-1 dz] / 2, carried over by H."""
        cdef const Curvature* at = &self.curvatures[k]
        cdef Vector third = self.cone.third(k, at, ds, hessian_solve(at, dz))
        return self.scaling_times(k, times(-0.5, third))

    cdef double barrier_one(self, int k, Vector s, Vector z) noexcept nogil:
        cdef Vector shadow
        cdef double value
        if self.cone.contains(k, s) and self.cone.conjugate(k, z, &shadow, &value):
            return self.cone.value(k, s) - value
        return INFINITY


cdef class Midpoint(PrimalDual):
    """The update of mu F*'', halfway from z to mu times the shadow of s (Myklebust, 2.7)."""

    cdef void choose_last_column(self, int k, Local* at_s, Vector z, double mu) noexcept nogil:
        cdef Vector x
        if self.cone.conjugate(k, plus(times(0.5, z), 0.5 * mu, at_s.shadow), &x, NULL):
            self.divide_last_column(k, self.local_square(k, x) / mu)


cdef class Integral(PrimalDual):
    """The inverse of the mean of mu F'' from s to mu times the shadow of z (Myklebust, 2.5).

    The five-point Clenshaw-Curtis rule gives the mean, and the update makes good its error.
    """

    cdef void choose_last_column(self, int k, Local* at_s, Vector z, double mu) noexcept nogil:
        cdef double t, mean = 0
        cdef Vector x
        cdef int node
        for node in range(5):
            t = (1 - cos(node * M_PI / 4)) / 2
            x = plus(times(1 - t, at_s.kept.point), t * mu, self.shadows[k])
            mean += (8 if node % 2 else 12 if node == 2 else 1) * self.local_square(k, x) / 30
        self.divide_last_column(k, mu * mean)


cdef class Primal(PrimalDual):
    """H = (mu F''(s))^-1. In place of the shadow of z it gives H times that of s."""

    cdef bint scale_one(self, int k, Vector s, Vector z, double mu) noexcept nogil:
        cdef Local local
        if not (self.holds(k, s, z) and self.cone.expand(k, s, &local)):
            return False
        self.curvatures[k] = local.kept
        self.shadows[k] = times(1 / mu, s)
        self.roots[k] = scaled(1 / sqrt(mu), local.kept.inverse_root)
        return True


cdef class Dual(Kernel):
    """H = mu F*''(z), with F*(z) = F(B z)."""

    cdef Matrix map_of(self, int k) noexcept nogil:
        return matrix(
            self.cone.from_dual(k, vector(1, 0, 0)),
            self.cone.from_dual(k, vector(0, 1, 0)),
            self.cone.from_dual(k, vector(0, 0, 1)),
        )

    cdef Vector to_dual(self, int k, Vector s) noexcept nogil:
        """B^-1 s, by Cramer's rule."""
        cdef Matrix B = self.map_of(k)
        cdef Matrix adjugate = matrix(cross(B.b, B.c), cross(B.c, B.a), cross(B.a, B.b))
        return times(1 / dot(B.a, adjugate.a), apply(adjugate, s))

    cdef bint scale_one(self, int k, Vector s, Vector z, double mu) noexcept nogil:
        cdef Local local
        cdef Vector mapped = self.cone.from_dual(k, z)
        if not (self.cone.contains(k, s) and self.cone.expand(k, mapped, &local)):
            return False
        self.curvatures[k] = local.kept
        self.shadows[k] = self.cone.from_dual(k, local.shadow)
        self.roots[k] = scaled(sqrt(mu), product(self.map_of(k), transposed(local.root)))
        return True

    cdef Vector second_order_one(self, int k, Vector ds, Vector dz) noexcept nogil:
        """-F*'''(z)[dz, F*''(z)^-1 ds] / 2."""
        cdef const Curvature* at = &self.curvatures[k]
        cdef Vector third = self.cone.third(
            k, at, self.cone.from_dual(k, dz), hessian_solve(at, self.to_dual(k, ds))
        )
        return self.cone.from_dual(k, times(-0.5, third))

    cdef double barrier_one(self, int k, Vector s, Vector z) noexcept nogil:
        cdef Vector shadow, mapped = self.cone.from_dual(k, z)
        cdef double value
        if self.cone.contains(k, mapped) and self.cone.conjugate(
            k, self.to_dual(k, s), &shadow, &value
        ):
            return self.cone.value(k, mapped) - value
        return INFINITY


SCALINGS = {
    "primal-dual": PrimalDual,
    "dual": Dual,
    "primal": Primal,
    "midpoint": Midpoint,
    "integral": Integral,
}


def exponential_cones(cones, scaling):
    return SCALINGS[scaling](ExponentialBarrier(), len(cones))


def power_cones(cones, scaling):
    first, second = cones.weights[0::3], cones.weights[1::3]
    return SCALINGS[scaling](PowerBarrier(first / (first + second)), len(cones))
