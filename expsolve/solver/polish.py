"""Takes a point that is near an optimum to the optimum itself.

An interior point is off by the root of its gap, along the boundaries of the cones. So s and z are
made complementary outright, and Newton's method removes the residuals that this leaves. It keeps
them complementary to first order, since on the boundaries `ds + H dz = 0` says just that. For a
linear or quadratic program this is the projection on the optimal face.
"""

import math
from typing import NamedTuple

from ..base.arrays import Floats, row_lengths
from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._vectors import dot
from ..newton.kkt import KKT

LEAST_MU = 1e-9  # of the pair that is factored, whose distance to the boundary must keep digits
MOST_ROUNDS = 8
LEAST_GAIN = 0.5  # of a round, in the residuals
ENOUGH = 1e-15  # of the residuals, beside the point


class Polished(NamedTuple):
    x: Floats
    z: Floats
    doubt: float  # as in `Progress`, but in the run's units


def polish(embedding: Embedding, kkt: KKT) -> Polished | None:
    """This changes the cones' scaling and the factors, but not the embedding's point."""
    form, cones, point = embedding.form, embedding.cones, embedding.point
    if not (cones.primal_dual and cones.splittable and embedding.stride):
        return None
    best, trial, residuals, change = (point.blank() for _ in range(4))
    trial.add(1 / point.tau, point)
    balance = embedding.balance
    # Of a slack and its multiplier, the one that fell faster in the last step is the one to vanish.
    at, last = slice(form.equalities, form.equalities + form.inequalities), embedding.direction
    active = last.s[at] / point.s[at] < last.z[at] / point.z[at]
    trial.s[at][active] = trial.z[at][~active] = 0
    s, z = trial.s.copy(), trial.z / balance
    cones.align(s, z, max(embedding.mu / point.tau**2 / balance, LEAST_MU))
    if not (cones.scale(s, z * balance, embedding.mu) and kkt.factor(balance)):
        return None

    least, doubt = math.inf, math.inf
    for done in range(MOST_ROUNDS):
        trial.z[:] /= balance
        cones.split(trial.s, trial.z)
        trial.z[:] *= balance
        embedding.left_sides(trial, residuals.x, residuals.z)
        error = math.sqrt(dot(residuals.x, residuals.x)) / balance
        error += math.sqrt(dot(residuals.z, residuals.z))
        if error < least:
            best.become(trial)
            doubt = max(abs(dot(trial.x, residuals.x)), abs(dot(trial.z, residuals.z)))
        if (
            not ENOUGH * math.sqrt(dot(trial.x, trial.x))
            < error
            < (LEAST_GAIN * least if done > 1 else math.inf)
        ):
            break
        least = min(least, error)
        kkt.solve(residuals, change)
        trial.add(-1.0, change)
    return Polished(_on_its_bounds(embedding, best), best.z, doubt) if doubt < math.inf else None


def _on_its_bounds(embedding: Embedding, point: Point) -> Floats:
    """x, with each variable that a row of its own holds exactly where that row says."""
    G, x = embedding.form.G, point.x
    rows = ((row_lengths(G) == 1) & (point.s == 0)).nonzero()[0]
    x[G.indices[G.indptr[rows]]] = embedding.form.h[rows] / G.data[G.indptr[rows]] + 0.0
    return x
