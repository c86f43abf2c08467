"""Exponential and three-dimensional power cones. Each sweep is compiled for both barriers."""

import numpy as np

from libc.math cimport INFINITY, M_PI, cos, sqrt

from ..base._arrays cimport Arena, new_ints, reals
from ._family cimport Band, Family, towards_band
from ._triple cimport (
    Matrix, Vector, apply, apply_transposed, cross, dot, matrix, plus, product, scaled, times,
    transposed, vector,
)

include "_barriers.pxi"
include "_scalings.pxi"

cdef enum:
    MOST_NOTED = 32

cdef enum Sweep:
    CENTRE, LEAN, SCALE, LONGEST_STEP, SECOND_ORDER, RECENTRE, BARRIER, SPLIT, ALIGN
    SHADOW_OF_S, SHADOW_OF_Z, INVERSE_HESSIAN

ctypedef struct Job:  # the arguments of a sweep, each with a vector for each cone
    Vector* s
    Vector* z
    const Vector* ds
    const Vector* dz
    Vector* out
    double number
    Band band

SCALINGS = {
    "primal-dual": PRIMAL_DUAL,
    "midpoint": MIDPOINT,
    "integral": INTEGRAL,
    "primal": PRIMAL,
    "dual": DUAL,
}


def exponential_cones(cones, scaling):
    return Triples(ExponentialBarrier(len(cones)), None, len(cones), SCALINGS[scaling])


def power_cones(cones, scaling):
    first, second = cones.weights[0::3], cones.weights[1::3]
    return Triples(None, PowerBarrier(first / (first + second)), len(cones), SCALINGS[scaling])


@cython.final
cdef class Triples(Family):
    """It has one of the two barriers."""

    cdef ExponentialBarrier exponential
    cdef PowerBarrier power
    cdef Arena memory
    cdef State state

    def __init__(self, ExponentialBarrier exponential, PowerBarrier power, int count, int scaling):
        Family.__init__(self, 3 * count, 3 * count, new_ints(count, 3))
        self.symmetric, self.primal_dual = False, scaling not in (PRIMAL, DUAL)
        self.exponential, self.power, self.memory = exponential, power, Arena()
        self.state.scaling, self.state.count = <Scaling>scaling, count
        self.state.curvatures = <Curvature*>self.memory.take(count, sizeof(Curvature))
        self.state.roots = <Matrix*>reals(self.factors)

    cdef double run(
        self, Sweep sweep, const double* s, const double* z, const double* ds, const double* dz,
        double* out, double number, Band* band,
    ) noexcept nogil:
        cdef Job job
        job.s, job.z, job.ds, job.dz = <Vector*>s, <Vector*>z, <Vector*>ds, <Vector*>dz
        job.out, job.number = <Vector*>out, number
        if band:
            job.band = band[0]
        if self.power is None:
            return perform(self.exponential, &self.state, sweep, &job)
        return perform(self.power, &self.state, sweep, &job)

    cdef int centre(self, double* out) except -1:
        return <int>self.run(CENTRE, NULL, NULL, NULL, NULL, out, 0, NULL)

    cdef int lean(self, const double* constants, double* s, double* z) except -1:
        return <int>self.run(LEAN, s, z, constants, NULL, NULL, 0, NULL)

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        self.state.shadows = <Vector*>shadow
        return <int>self.run(SCALE, s, z, NULL, NULL, image, mu, NULL)

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        return self.run(LONGEST_STEP, s, z, ds, dz, NULL, limit, NULL)

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        return <int>self.run(SECOND_ORDER, NULL, NULL, ds, dz, out, 0, NULL)

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        return <int>self.run(RECENTRE, s, z, ds, dz, out, 0, &band)

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        return self.run(BARRIER, s, z, NULL, NULL, NULL, 0, NULL)

    cdef void split(self, double* s, double* z) noexcept nogil:
        self.run(SPLIT, s, z, NULL, NULL, NULL, 0, NULL)

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        self.run(ALIGN, s, z, NULL, NULL, NULL, mu, NULL)

    def shadow_of_s(self, s):
        return self.evaluated(SHADOW_OF_S, s, s)

    def shadow_of_z(self, z):
        return self.evaluated(SHADOW_OF_Z, z, z)

    def inverse_hessian(self, s, v):
        return self.evaluated(INVERSE_HESSIAN, s, v)

    cdef object evaluated(self, Sweep sweep, const double[::1] at, const double[::1] v):
        """NaN for the cones whose point is not interior."""
        out = np.full(self.size, np.nan)
        self.run(sweep, &at[0], &at[0], &v[0], NULL, reals(out), 0, NULL)
        return out


cdef double perform(Barrier cone, State* state, Sweep sweep, Job* job) noexcept nogil:
    cdef double total = 0
    cdef int k
    if sweep == SCALE:
        return scale_all(cone, state, job)
    if sweep == LONGEST_STEP:
        return longest_of_all(cone, state.count, job)
    if sweep == SECOND_ORDER:
        for k in range(state.count):
            job.out[k] = second_order_of(cone, state, k, job.ds[k], job.dz[k])
    elif sweep == RECENTRE:
        for k in range(state.count):
            job.out[k] = recentring(cone, state, k, job)
    elif sweep == BARRIER:
        for k in range(state.count):
            total += barrier_of(cone, state.scaling == DUAL, k, job.s[k], job.z[k])
    else:
        for k in range(state.count):
            perform_rarely(cone, state.scaling == DUAL, sweep, k, job)
    return total


cdef bint scale_all(Barrier cone, State* state, Job* job) noexcept nogil:
    cdef bint inside = True
    cdef int k
    # In short loops, the slow chains of divisions of neighbouring cones overlap.
    for k in range(state.count if state.scaling < PRIMAL else 0):
        inside &= cone.conjugate(k, job.z[k], &state.shadows[k], NULL)
    for k in range(state.count if state.scaling < PRIMAL else 0):
        inside &= localize(cone, state, k, job.s[k], job.z[k])
    for k in range(state.count if inside else 0):
        if state.scaling < PRIMAL:
            inside &= scale_primal_dual(cone, state, k, job.z[k])
        elif state.scaling == PRIMAL:
            inside &= scale_primal(cone, state, k, job.s[k], job.z[k], job.number)
        else:
            inside &= scale_dual(cone, state, k, job.s[k], job.z[k], job.number)
    for k in range(state.count):
        job.out[k] = scaling_times(state.roots[k], job.z[k])
    return inside


cdef double longest_of_all(Barrier cone, int cones, const Job* job) noexcept nogil:
    """By bisection, which few cones need: only those that beat every cone before them.

    These get a rough bound at first. Then the last, which is mostly the one, gets an exact one.
    """
    cdef int noted[MOST_NOTED]
    cdef int k, count = 0
    cdef double limit = job.number
    for k in range(cones):
        if holds_at(cone, k, job, limit):
            continue
        if count < MOST_NOTED:
            noted[count], count, limit = k, count + 1, bisect(cone, k, job, limit, 0.05, False)
        else:
            limit = bisect(cone, k, job, limit, 1e-5, True)
    for k in range(count - 1, -1, -1):
        if not holds_at(cone, noted[k], job, limit):
            limit = bisect(cone, noted[k], job, limit, 1e-5, True)
    return limit


cdef inline bint holds_at(Barrier cone, int k, const Job* job, double step) noexcept nogil:
    return cone.holds(k, plus(job.s[k], step, job.ds[k]), plus(job.z[k], step, job.dz[k]))


cdef double bisect(
    Barrier cone, int k, const Job* job, double outside, double accuracy, bint from_inside
) noexcept nogil:
    cdef double inside = 0, middle
    for _ in range(100):
        middle = (inside + outside) / 2
        if holds_at(cone, k, job, middle):
            inside = middle
        else:
            outside = middle
        if outside - inside <= accuracy * outside:
            break
    return inside if from_inside else outside


cdef inline Vector recentring(
    Barrier cone, const State* state, int k, const Job* job
) noexcept nogil:
    """Gondzio's corrector, with `s + H dz + second order` standing in for the product s z.

    A cone that would be left, or whose product is too small, is aimed at the central path.
    Where the product is too large, only its size is corrected.
    """
    cdef Vector move = times(job.band.step, job.ds[k]), dual_move = times(job.band.step, job.dz[k])
    cdef Vector trial = plus(job.s[k], 1, move), dual_trial = plus(job.z[k], 1, dual_move)
    cdef double mu = dot(trial, dual_trial) / 3
    cdef Vector change = times(towards_band(mu, job.band.low, job.band.high), state.shadows[k])
    if mu < job.band.low or not cone.holds(k, trial, dual_trial):
        change = plus(plus(change, mu, state.shadows[k]), -1, trial)
        change = plus(change, -1, scaling_times(state.roots[k], dual_move))
        change = plus(change, -1, second_order_of(cone, state, k, move, dual_move))
    return change


cdef double barrier_of(Barrier cone, bint dual, int k, Vector s, Vector z) noexcept nogil:
    cdef Vector shadow
    cdef double value
    if dual:
        s, z = cone.from_dual(k, z), to_dual(cone, k, s)
    if cone.contains(k, s) and cone.conjugate(k, z, &shadow, &value):
        return cone.value(k, s) - value
    return INFINITY


cdef void perform_rarely(Barrier cone, bint dual, Sweep sweep, int k, Job* job) noexcept nogil:
    cdef Local local
    if sweep == CENTRE:
        job.out[k] = cone.centre(k, dual)
    elif sweep == LEAN:
        cone.lean(<const double*>&job.ds[k], <double*>&job.s[k], <double*>&job.z[k])
    elif sweep == SPLIT:
        cone.split(k, <double*>&job.s[k], <double*>&job.z[k])
    elif sweep == SHADOW_OF_Z:
        cone.conjugate(k, job.z[k], &job.out[k], NULL)
    elif sweep == ALIGN:
        job.s[k] = plus(job.s[k], job.number, cone.centre(k, False))
        if cone.expand(k, job.s[k], &local):
            job.z[k] = times(
                dot(job.z[k], local.shadow) / dot(local.shadow, local.shadow), local.shadow
            )
    elif cone.expand(k, job.s[k], &local):
        job.out[k] = local.shadow if sweep == SHADOW_OF_S else hessian_solve(&local.kept, job.ds[k])
