"""Takes a point that is near an optimum to the optimum itself.

An interior point is off by the root of its gap, along the boundaries of the cones. So s and z are
made complementary outright, and Newton's method removes the residuals that this leaves. It keeps
them complementary to first order, since on the boundaries `ds + H dz = 0` says just that. For a
linear or quadratic program this is the projection on the optimal face.
"""

from libc.math cimport INFINITY, fabs, sqrt

from ..base._arrays cimport reals
from ..base._turns cimport await_turn, give_way
from ..embedding._point cimport Point
from ..embedding.equations cimport Embedding
from ..linalg._sparse cimport Sparse
from ..linalg._vectors cimport clear, dot, multiply
from ..newton.kkt cimport KKT
from ..newton.system cimport NewtonSystem

cdef double LEAST_MU = 1e-9  # of the pair that is factored, which must keep digits off the boundary
cdef int MOST_ROUNDS = 8
cdef double LEAST_GAIN = 0.5  # of a round, in the residuals
cdef double ENOUGH = 1e-15  # of the residuals, beside the point; an eigenvalue has more terms


cdef struct Goal:
    double enough, worst


def polish(Embedding embedding not None, NewtonSystem newton not None, double worst):
    """The optimum, and its doubt as in `Progress` but in the run's units. None if its residuals,
    beside x, stay above `worst`.

    This uses up the cones' scaling and the system's factors and right sides, but not the point.
    """
    if not (embedding.cones.primal_dual and embedding.cones.splittable and embedding.stride):
        return None
    cdef Point best = embedding.point.blank(), trial = embedding.point.blank()
    cdef Py_ssize_t first = embedding.form.equalities, end = first + embedding.form.inequalities
    cdef double doubt = INFINITY
    matrices = embedding.cones.semidefinite
    cdef Goal goal = Goal(ENOUGH * (1 if matrices is None else matrices.orders.max()), worst)
    with nogil:
        give_way()
        trial.add(1 / embedding.point.tau, embedding.point)
        choose_active(embedding.point, embedding.direction, first, end, trial)
        if factor_on_the_boundaries(embedding, newton.kkt, trial, best):
            clear(newton.rhs.s)
            doubt = descend(embedding, newton.kkt, trial, newton.rhs, newton.other_rhs, best, goal)
            put_on_bounds(embedding.G, reals(embedding.h), best)
        await_turn()
    return (best, doubt) if doubt < INFINITY else None


cdef void choose_active(
    Point point, Point last, Py_ssize_t first, Py_ssize_t end, Point trial
) noexcept nogil:
    """Of a slack and its multiplier, the one that fell faster in the last step is to vanish."""
    cdef Py_ssize_t i
    cdef bint active
    for i in range(first, end):
        active = reals(last.s)[i] / reals(point.s)[i] < reals(last.z)[i] / reals(point.z)[i]
        (reals(trial.s) if active else reals(trial.z))[i] = 0


cdef bint factor_on_the_boundaries(
    Embedding embedding, KKT kkt, Point trial, Point pair
) except -1 nogil:
    cdef double balance = embedding.balance, tau = embedding.point.tau
    pair.become(trial)
    multiply(1 / balance, pair.z, pair.z)
    embedding.cones.align(pair.s, pair.z, max(embedding.mu / (tau * tau) / balance, LEAST_MU))
    multiply(balance, pair.z, pair.z)
    return embedding.cones.scale(pair.s, pair.z, embedding.mu) and kkt.factor(balance)


cdef double descend(
    Embedding embedding, KKT kkt, Point trial, Point residuals, Point change, Point best,
    Goal goal,
) except? -1 nogil:
    """Newton's method. Writes the point with the least residuals, and returns its doubt."""
    cdef double error, size, least = INFINITY, doubt = INFINITY, balance = embedding.balance
    cdef int done
    change.tau = change.kappa = 0
    for done in range(MOST_ROUNDS):
        multiply(1 / balance, trial.z, trial.z)
        embedding.cones.split(trial.s, trial.z)
        multiply(balance, trial.z, trial.z)
        embedding.left_sides(trial, residuals.x, residuals.z)
        error = sqrt(dot(residuals.x, residuals.x)) / balance + sqrt(dot(residuals.z, residuals.z))
        size = sqrt(dot(trial.x, trial.x))
        if error < least and not error > goal.worst * size:
            best.become(trial)
            doubt = max(fabs(dot(trial.x, residuals.x)), fabs(dot(trial.z, residuals.z)))
        if not goal.enough * size < error < INFINITY:
            break
        if done > 1 and not error < LEAST_GAIN * least:
            break
        if error * (error / least) ** (MOST_ROUNDS - 1 - done) > goal.worst * size:  # at this pace
            break
        least = min(least, error)
        kkt.solve(residuals, change)
        trial.add(-1.0, change)
    return doubt


cdef void put_on_bounds(Sparse G, const double* h, Point point) noexcept nogil:
    """Put each variable that a row of its own holds exactly where that row says."""
    cdef int i
    for i in range(G.rows):
        if G.count(i) == 1 and reals(point.s)[i] == 0:
            reals(point.x)[G.at[G.starts[i]]] = h[i] / G.values[G.starts[i]] + 0.0
