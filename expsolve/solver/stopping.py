"""How near a point of the embedding is to an optimum or to a certificate."""

import math
from typing import NamedTuple

from ..arrays import largest
from ..forms import Units
from ..linalg._products import dot, largest_product, largest_sum
from .embedding import Embedding

VANISHING = 1e-3


class Progress(NamedTuple):
    objective: float
    dual_objective: float
    primal: float
    dual: float
    gap: float
    infeasible: float  # the error of z as a certificate of infeasibility
    unbounded: float  # the error of x as a certificate of unboundedness
    kappa_settled: bool  # tau has halved, and kappa stayed where it was
    both_fell: bool  # tau and kappa
    leans_to_optimum: bool  # tau is above kappa
    vanishing: bool  # tau and kappa both tend to 0, the mark of an ill-posed problem
    drifting: bool  # x / tau is still growing
    exhausted: bool  # mu is below what the arithmetic can resolve

    @property
    def optimal(self) -> float:
        return max(self.primal, self.dual, self.gap)


class Gauge:
    """Cheap estimates of the errors. They say when a point is worth the full check."""

    def __init__(self, embedding: Embedding, units: Units) -> None:
        self._embedding, self._units = embedding, units
        form = embedding.form
        self._h_size = largest_product(form.h, units.rows)
        self._c_size = largest_product(form.c, units.columns)
        self._before = (1.0, math.inf, math.inf)  # tau, kappa and the size of x / tau
        self._mark = (1.0, math.inf)  # tau and kappa when tau had last halved or risen

    def read(self) -> Progress:
        embedding, units = self._embedding, self._units
        form, point, tau = embedding.form, embedding.point, embedding.point.tau
        cx, hz = dot(form.c, point.x), dot(form.h, point.z)
        quadratic = dot(point.x, embedding.Px) / tau / 2
        objective, dual_objective = (cx + quadratic) / tau, (-hz - quadratic) / tau

        # Small residuals can still move the objective far, by z'rz and x'rx to first order.
        doubt = max(embedding.sz, abs(embedding.x_rx), abs(embedding.z_rz)) / tau / tau
        doubt = max(doubt, abs(objective - dual_objective))
        size = min(abs(objective), abs(objective + form.offset))
        primal = largest_product(embedding.rz, units.rows) / (
            tau * (1 + self._h_size) + largest_product(point.s, units.rows)
        )
        dual = largest_product(embedding.rx, units.columns) / (
            tau * (1 + self._c_size)
            + (0 if form.P is None else largest_product(embedding.Px, units.columns))
        )

        infeasible = unbounded = math.inf
        if hz < 0 and point.kappa > tau * 1e-3:
            rx = embedding.rx if form.P is None else embedding.rx - embedding.Px
            infeasible = largest_sum(rx, -tau, form.c) / -hz
        if cx < 0 and point.kappa > tau * 1e-3:
            bend = 0.0 if form.P is None else largest(embedding.Px)
            unbounded = max(largest_sum(embedding.rz, tau, form.h), bend) / -cx
        length = embedding.length / math.sqrt(len(point.all))
        x_size = math.sqrt(embedding.squares[0]) / tau
        (old_tau, old_kappa, old_size), self._before = self._before, (tau, point.kappa, x_size)
        settled = tau < self._mark[0] / 2 and point.kappa > 0.99 * self._mark[1]
        if not self._mark[0] / 2 <= tau <= self._mark[0]:
            self._mark = (tau, point.kappa)
        return Progress(
            (objective + form.offset) * units.objective,
            (dual_objective + form.offset) * units.objective,
            primal,
            dual,
            doubt / (min(1, 1 / units.objective) + size),
            infeasible,
            unbounded,
            kappa_settled=settled,
            both_fell=tau < 0.8 * old_tau and point.kappa < 0.8 * old_kappa,
            leans_to_optimum=tau > point.kappa,
            vanishing=max(tau, point.kappa) < VANISHING * length,
            drifting=x_size > 1.005 * old_size,
            exhausted=embedding.mu < 1e-40 * length * length,
        )
