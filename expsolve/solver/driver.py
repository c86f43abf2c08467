"""Puts together the parts that the settings name, and steps them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ..arrays import Floats
from ..errors import InputError
from ..forms import StandardForm
from ..presolve.equilibrate import Scaling, equilibrate, rescale
from ..settings import Settings
from .embedding import Embedding
from .methods import method_named
from .methods.method import Step
from .starts import STARTS, warm
from .stopping import Gauge, Progress

MOST_ITERATIONS = 500  # times the method's slowness


class Driver:
    """`settings` says what runs now; `wishes` is what was asked for."""

    def __init__(
        self, form: StandardForm, settings: Settings, earlier: tuple[Floats, Floats] | None = None
    ) -> None:
        """`earlier` has the x and z of a warm start."""
        self.wishes, self.settings = settings, settings.resolved()
        if self.settings.embedding == "full" and form.P is not None:
            raise InputError(
                "the full embedding is for linear objectives, and this one is quadratic"
            )
        self._form, self.earlier = form, earlier
        # Whether the objective is replaced by the sum of the slacks. That changes no certificate of
        # infeasibility, and keeps x from wandering along directions that cost nothing.
        self.seeks_certificate = False
        self._build(equilibrate(form, self.settings.equilibrate))
        if settings.max_iter is None:
            self.settings = replace(self.settings, max_iter=MOST_ITERATIONS * self.method.slowness)

    def _build(self, scaling: Scaling) -> None:
        self._scaling, form = scaling, scaling.apply(self._form)
        method = method_named(self.settings.method)
        cones = method.cones(form, self.settings)
        if self.seeks_certificate:
            form = replace(form, P=None, c=-form.G.T @ cones.centre())
        self.embedding = Embedding(form, cones, full=self.settings.embedding == "full")
        self.method = method(self.embedding, self.settings)
        self.newton = self.method.newton
        self._gauge = Gauge(self.embedding, scaling.units)

    def start(self) -> tuple[Step, Progress]:
        if self.earlier:
            point = warm(self.embedding, self.newton.kkt, *self._scaling.forward(*self.earlier))
        else:
            point = STARTS[self.settings.init](self.embedding, self.newton.kkt)
        self.embedding.move_to(point)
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
        if "equilibrate" in changes:
            scaling = equilibrate(self._form, changes["equilibrate"])
        self.settings = replace(self.settings, **changes)  # type: ignore[arg-type]
        self.seeks_certificate, self.earlier = seek_certificate, None
        self._build(scaling)
        self.start()

    def snapshot(self) -> Callable[[], tuple[Floats, Floats]]:
        """Gives, if it is ever called, this point's x and z in the units of the form given."""
        point = self.embedding.point
        return partial(self._scaling.undo, point.x.copy(), point.z.copy(), point.tau)

    def rays(self) -> Iterator[tuple[Floats, Floats]]:
        """Candidates for a certificate: the point, and where its last step leads at tau = 0.

        The second may be just outside the cones, but is often better by several digits.
        """
        point, heading = self.embedding.point, self.embedding.heading
        if heading is not None and heading.tau < 0:
            step = -point.tau / heading.tau
            yield self._scaling.undo(point.x + step * heading.x, point.z + step * heading.z)
        yield self._scaling.undo(point.x, point.z)
