"""Puts the parts that the settings name together, and decides when no more progress is made."""

import math
from dataclasses import replace

from ..cones.product import Product
from ..forms import StandardForm, Units
from ..settings import NEAR_FACTOR, Settings
from .embedding import Embedding
from .mehrotra import Mehrotra
from .newton import NewtonSystem
from .starts import STARTS
from .step import Step
from .stopping import Gauge, Progress

AUTOMATIC = {"scaling": "primal-dual", "init": "central", "corrector": "multiple"}
MOST_ITERATIONS = 300
MOST_INFLATION = 5e-12
PATIENCE = 30  # steps without a better error
PATIENCE_WHEN_NEAR = 3


class Driver:
    """`settings` says what runs, with nothing left automatic."""

    def __init__(self, form: StandardForm, units: Units, settings: Settings) -> None:
        chosen = {name: v for name, v in AUTOMATIC.items() if getattr(settings, name) == "auto"}
        most = MOST_ITERATIONS if settings.max_iter is None else settings.max_iter
        self.settings = settings = replace(settings, max_iter=most, **chosen)  # type: ignore[arg-type]
        cones = Product(form.equalities, form.inequalities, form.cones, settings.scaling)
        self.embedding = Embedding(form, cones)
        self._newton = NewtonSystem(self.embedding)
        self._method = Mehrotra(self.embedding, self._newton, settings.corrector)
        self._gauge = Gauge(self.embedding, units)
        self._least = [math.inf] * 3
        self._idle = 0
        self.stalled = False

    def start(self) -> tuple[Step, Progress]:
        self.embedding.move_to(STARTS[self.settings.init](self.embedding, self._newton.kkt))
        return Step(), self._gauge.read()

    def step(self) -> tuple[Step, Progress]:
        step = self._method.step()
        kkt = self._newton.kkt
        recovered = not step.length > 1e-8 and kkt.inflation < MOST_INFLATION
        if recovered:
            kkt.inflation *= 10
            step = step._replace(note=f"more regularization, {kkt.inflation:.0e} of each pivot")
        progress = self._gauge.read()
        errors = (progress.optimal, progress.infeasible, progress.unbounded)
        self._idle += 1
        for k, error in enumerate(errors):
            if error < 0.9 * self._least[k]:
                self._least[k], self._idle = error, 0
        near = self._least[0] <= NEAR_FACTOR * self.settings.tol
        patience = PATIENCE_WHEN_NEAR if near else PATIENCE
        self.stalled = not (step.length > 1e-8 or recovered) or self._idle >= patience
        return step, progress
