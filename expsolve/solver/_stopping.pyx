"""How near a point of the embedding is to an optimum or to a certificate."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs
from numpy cimport ndarray

from ..base._arrays cimport length, reals
from ..embedding._point cimport Point
from ..embedding.equations cimport Embedding
from ..linalg._vectors cimport dot, largest, largest_sum

from ..result import Iteration

# Steps that lower no error by a tenth, nor halve tau.
cdef int PATIENCE = 25, PATIENCE_WHEN_NEAR = 4
cdef int MOST_SHORT_STEPS = 3
cdef double SHORT_STEP = 0.03
cdef double LEAST_TAU = 1e-100  # a point that has outgrown the start by more has no end
cdef double LEAST_MU = 1e-150  # below which squares underflow
cdef double DUAL_ROOM = 1e4  # multipliers grow for want of an interior, which new units do not mend


cdef double largest_product(ndarray x, ndarray y) noexcept:
    cdef double most = 0
    cdef Py_ssize_t i
    for i in range(length(x)):
        most = max(most, fabs(reals(x)[i] * reals(y)[i]))
    return most


@cython.final
cdef class Progress:
    """Cheap estimates, which say when a point is worth the check.

    The errors are relative, in the run's present units. The rest is in the problem's: `cost` is
    the objective's unit, and `stretch` that over the one in which the run began.
    """

    cdef readonly double objective, dual_objective, mu, tau, kappa
    cdef readonly double doubt  # how far the objective may be from the optimum
    # The last is the worst of them. This `gap` is of the doubt; the log's is that of the check.
    cdef readonly double primal, dual, gap, optimal
    cdef readonly double infeasible, unbounded  # the errors of z and of x as a certificate
    cdef readonly double size  # of the largest entry of x or s, or of z beyond `DUAL_ROOM`
    cdef readonly double stride  # the length of the last step
    cdef readonly bint nearing_a_ray  # whether kappa / tau rose in the last step, if there was one
    cdef double theta, stated_gap
    cdef bint is_endless, may_underflow

    def __init__(self, Embedding at not None, double cost, double stretch):
        cdef Point point = at.point, last = at.direction
        cdef double tau = point.tau, offset = at.form.offset
        cdef double cx = dot(at.c, point.x), hz = dot(at.h, point.z)
        cdef double quadratic = 0 if at.P is None else dot(point.x, at.Px) / tau / 2
        cdef double objective = (cx + quadratic) / tau, dual_objective = (-hz - quadratic) / tau
        self.objective = (objective + offset) * cost
        self.dual_objective = (dual_objective + offset) * cost
        self.mu, self.tau, self.kappa = at.mu * stretch, tau, point.kappa * stretch
        self.stride = at.stride
        self.theta, self.is_endless = point.theta, tau < LEAST_TAU
        self.may_underflow = at.mu < LEAST_MU

        # Small residuals can still move the objective far, by z'rz and x'rx to first order.
        cdef double doubt = max(at.sz, fabs(at.x_rx), fabs(at.z_rz)) / tau / tau
        doubt = max(doubt, fabs(objective - dual_objective))
        cdef double primal_size = tau + max(largest(point.x), largest(point.s))
        cdef double dual_size = tau + largest(point.z)
        self.doubt = doubt * cost
        self.gap = doubt / (1 + min(fabs(objective), fabs(objective + offset)))
        cdef double size = min(fabs(objective), fabs(objective + offset))
        cdef double apart = fabs(objective - dual_objective)
        cdef double terms = size + max(largest_product(at.c, point.x), quadratic) / tau
        self.stated_gap = min(apart / terms if terms else INFINITY, size + apart)
        self.primal, self.dual = largest(at.rz) / primal_size, largest(at.rx) / dual_size
        self.optimal = max(self.primal, self.dual, self.gap)
        self.size = max(primal_size, dual_size / DUAL_ROOM) / tau

        # New units follow whatever grows, and in them a ray may look like a solution.
        cdef double bend, at_most = INFINITY if stretch == 1 else tau / stretch
        self.infeasible = self.unbounded = INFINITY
        self.nearing_a_ray = not at.stride or last.kappa * tau > last.tau * point.kappa
        if hz < 0:
            rx = at.rx if at.P is None else at.rx - at.Px
            self.infeasible = min(largest_sum(rx, -tau, at.c), at_most) / -hz
        if cx < 0:
            bend = 0 if at.P is None else largest(at.Px)
            self.unbounded = min(max(largest_sum(at.rz, tau, at.h), bend), at_most) / -cx

    def line(self, int number, double sense, step, double seconds):
        """Of the log."""
        return tuple.__new__(
            Iteration,
            (
                number, sense * self.objective, sense * self.dual_objective, self.primal, self.dual,
                self.stated_gap, self.mu, self.tau, self.kappa, step[0], step[1], seconds, step[2],
                self.theta, NAN, NAN,
            ),
        )


@cython.final
cdef class Patience:
    """Counts the steps that are short, and those that lead nowhere. An error of `near` is small."""

    cdef double least[4]
    cdef double near
    cdef int idle, short_steps

    def __init__(self, double near):
        self.near = near
        self.forget_errors()

    def forget_errors(self):
        self.least = [INFINITY, INFINITY, INFINITY, INFINITY]

    def troubles(self, Progress progress not None, double step, double slowness):
        """Whether the run is endless, whether it is stuck, and whether it is jammed."""
        cdef double[4] measures = [
            progress.optimal, progress.infeasible, progress.unbounded, progress.tau
        ]
        cdef int k
        self.idle += 1
        for k in range(4):
            if measures[k] < (0.9 if k < 3 else 0.5) * self.least[k]:
                self.least[k], self.idle = measures[k], 0
        self.short_steps = self.short_steps + 1 if step < SHORT_STEP / slowness**2 else 0
        cdef int patience = PATIENCE_WHEN_NEAR if self.least[0] <= self.near else PATIENCE
        stuck = not step > 0 or self.idle >= slowness * patience
        endless = progress.is_endless or (stuck and progress.may_underflow)
        return endless, stuck, self.short_steps >= MOST_SHORT_STEPS
