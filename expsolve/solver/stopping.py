"""How near a point of the embedding is to an optimum or to a certificate."""

import math
from typing import NamedTuple

from ..embedding.equations import Embedding
from ..linalg._products import dot, largest, largest_sum

DUAL_ROOM = 1e4  # multipliers grow large for want of an interior, which new units do not mend


class Progress(NamedTuple):
    """The errors are relative, in the run's present units; the rest is in the problem's."""

    objective: float
    dual_objective: float
    doubt: float  # how far the objective may be from the optimum
    primal: float
    dual: float
    gap: float
    infeasible: float  # the error of z as a certificate of infeasibility
    unbounded: float  # the error of x as a certificate of unboundedness
    size: float  # of the largest entry of x or s, or of z beyond `DUAL_ROOM`, in the present units

    @property
    def optimal(self) -> float:
        return max(self.primal, self.dual, self.gap)


def gauge(embedding: Embedding, cost: float, stretch: float) -> Progress:
    """Cheap estimates, which say when a point is worth the check.

    `cost` is the objective's unit, and `stretch` that over the one in which the run began.
    """
    form, point, tau = embedding.form, embedding.point, embedding.point.tau
    cx, hz = dot(form.c, point.x), dot(form.h, point.z)
    quadratic = dot(point.x, embedding.Px) / tau / 2
    objective, dual_objective = (cx + quadratic) / tau, (-hz - quadratic) / tau

    # Small residuals can still move the objective far, by z'rz and x'rx to first order.
    doubt = max(embedding.sz, abs(embedding.x_rx), abs(embedding.z_rz)) / tau / tau
    doubt = max(doubt, abs(objective - dual_objective))
    primal_size = tau + max(largest(point.x), largest(point.s))
    dual_size = tau + largest(point.z)

    # New units follow whatever grows, and in them a ray may look like a solution.
    infeasible = unbounded = math.inf
    at_most = math.inf if stretch == 1 else tau / stretch
    if hz < 0:
        rx = embedding.rx if form.P is None else embedding.rx - embedding.Px
        infeasible = min(largest_sum(rx, -tau, form.c), at_most) / -hz
    if cx < 0:
        bend = 0.0 if form.P is None else largest(embedding.Px)
        unbounded = min(max(largest_sum(embedding.rz, tau, form.h), bend), at_most) / -cx
    return Progress(
        (objective + form.offset) * cost,
        (dual_objective + form.offset) * cost,
        doubt * cost,
        largest(embedding.rz) / primal_size,
        largest(embedding.rx) / dual_size,
        doubt / (1 + min(abs(objective), abs(objective + form.offset))),
        infeasible,
        unbounded,
        max(primal_size, dual_size / DUAL_ROOM) / tau,
    )
