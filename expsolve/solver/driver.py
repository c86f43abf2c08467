"""Puts together the parts that the settings name, and steps them."""

from collections.abc import Iterator
from dataclasses import replace

from ..arrays import Floats
from ..cones.product import Product
from ..forms import StandardForm
from ..presolve.equilibrate import Scaling, equilibrate, rescale
from ..settings import Settings
from .embedding import Embedding
from .mehrotra import Mehrotra
from .newton import NewtonSystem
from .starts import STARTS
from .step import Step
from .stopping import Gauge, Progress

AUTOMATIC = {"scaling": "primal-dual", "corrector": "multiple"}
MOST_ITERATIONS = 500


class Driver:
    """`settings` says what runs now; `wishes` is what was asked for."""

    def __init__(self, form: StandardForm, settings: Settings) -> None:
        self.wishes = settings
        chosen = {name: v for name, v in AUTOMATIC.items() if getattr(settings, name) == "auto"}
        most = MOST_ITERATIONS if settings.max_iter is None else settings.max_iter
        self.settings = replace(settings, max_iter=most, **chosen)  # type: ignore[arg-type]
        self._form = form
        # Whether the objective is replaced by the sum of the slacks. That changes no certificate of
        # infeasibility, and keeps x from wandering along directions that cost nothing.
        self.seeks_certificate = False
        self._build(equilibrate(form, settings.equilibrate))

    def _build(self, scaling: Scaling) -> None:
        self._scaling, form = scaling, scaling.apply(self._form)
        cones = Product(form.equalities, form.inequalities, form.cones, self.settings.scaling)
        if self.seeks_certificate:
            form = replace(form, P=None, c=-form.G.T @ cones.centre())
        self.embedding = Embedding(form, cones)
        self.newton = NewtonSystem(self.embedding)
        self.method = Mehrotra(self.embedding, self.newton, self.settings.corrector)
        self._gauge = Gauge(self.embedding, scaling.units)

    def start(self) -> tuple[Step, Progress]:
        self.embedding.move_to(STARTS[self.settings.init](self.embedding, self.newton.kkt))
        return Step(), self._gauge.read()

    def step(self) -> tuple[Step, Progress]:
        return self.method.step(), self._gauge.read()

    def restart(
        self, *, rescaled: bool = False, seek_certificate: bool = False, **changes: str
    ) -> None:
        """Begin again with other settings, and if `rescaled`, in units that suit the last point."""
        point, scaling = self.embedding.point, self._scaling
        if rescaled:
            x, s, z = (v / point.tau for v in (point.x, point.s, point.z))
            scaling = rescale(self._form, scaling, x, s, z)
        self.settings = replace(self.settings, **changes)  # type: ignore[arg-type]
        self.seeks_certificate = seek_certificate
        self._build(scaling)
        self.start()

    def solution(self) -> tuple[Floats, Floats]:
        """The point's x and z, in the units of the form that was given."""
        point = self.embedding.point
        return self._scaling.undo(point.x / point.tau, point.z / point.tau)

    def rays(self) -> Iterator[tuple[Floats, Floats]]:
        """Candidates for a certificate: the point, and where its last step leads at tau = 0.

        The second may be just outside the cones, but is often better by several digits.
        """
        point, heading = self.embedding.point, self.embedding.heading
        if heading is not None and heading.tau < 0:
            step = -point.tau / heading.tau
            yield self._scaling.undo(point.x + step * heading.x, point.z + step * heading.z)
        yield self._scaling.undo(point.x, point.z)
