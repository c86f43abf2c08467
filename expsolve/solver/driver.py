"""Puts together the parts that the settings name, and steps them."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..base._team import checkpoint
from ..base.arrays import Floats
from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..errors import InputError
from ..linalg._vectors import dot
from ..newton.kkt import KKT
from ..newton.memory import require_vectors
from ..presolve.equilibrate import Scaled, equilibrate
from ..presolve.form import StandardForm
from ..settings import Settings
from ._polish import polish
from ._stopping import Progress
from .certificates import RayFinder
from .methods import method_named
from .methods.method import Step
from .starts import STARTS, central, warm

if TYPE_CHECKING:
    from ..presolve.units import Rescaling

MOST_ITERATIONS = 500  # times the method's slowness
OUTGROWN = 1e6  # a point has outgrown its units at this size
TINY = 1e-3  # or with errors this far within `tol` that the check still finds too large
WORTH_RESCALING = 1e3  # the least change of one unit beside another
VANISHING = 1e-6  # tau and kappa, which begin at 1


class Driver:
    """`settings` says what runs now; `wishes` is what was asked for."""

    def __init__(
        self,
        form: StandardForm,
        settings: Settings,
        earlier: tuple[Floats, Floats] | None = None,
        kkt: KKT | None = None,
    ) -> None:
        """`earlier` has the x and z of a warm start, and `kkt` may have an order to spare."""
        self.wishes, self.settings = settings, settings.resolved()
        if self.settings.embedding == "full" and form.P is not None:
            raise InputError(
                "the full embedding is for linear objectives, and this one is quadratic"
            )
        self.earlier = earlier
        self._first = self._scaled = Scaled(form).then(equilibrate(form, self.settings.equilibrate))
        self._set_aside: Scaled | None = None  # with the objective, while a proof is sought
        self.seeks_certificate = False
        self._build(kkt)
        self._first_cost, self._fitting_size = self._scaled.cost, 1.0
        self._progress: Progress | None = None
        if settings.max_iter is None:
            self.settings = self.settings.but(max_iter=MOST_ITERATIONS * self.method.slowness)

    def _build(self, earlier: KKT | None) -> None:
        form, method = self._scaled.form, method_named(self.settings.method)
        if method.takes and not method.takes[1].issuperset(form.cones.present):
            raise InputError(f"method {self.settings.method} is defined only for {method.takes[0]}")
        require_vectors(form)
        cones = method.cones(form, self.settings)
        self.embedding = Embedding(form, cones, full=self.settings.embedding == "full")
        self.method = method(self.embedding, self.settings, earlier)
        self.newton = self.method.newton
        self._finder = RayFinder(self.embedding, self.newton.kkt)

    def start(self) -> tuple[Step, Progress]:
        embedding, kkt = self.embedding, self.newton.kkt
        try:
            if self.earlier:
                point = warm(embedding, kkt, *self._first.scalings[0].forward(*self.earlier))
            else:
                point = STARTS[self.settings.init](embedding, kkt)
        except ArithmeticError:  # the data are at the ends of the range of doubles
            point = central(embedding, kkt)
        self.embedding.move_to(point)
        self._first_cost, self._fitting_size = self._scaled.cost, 1.0
        return Step(), self._gauge()

    def step(self) -> tuple[Step, Progress]:
        """If the point is huge, or its errors tiny and still not enough, the units come first."""
        last = self._progress or self._gauge()
        unfit = last.size > OUTGROWN * self._fitting_size or last.optimal < TINY * self.settings.tol
        note = "new units" if unfit and self.rescale(boost=False) else ""
        solves = self.newton.refinement.solves
        if solves and self.newton.kkt.steady_if_cheaper(solves):
            note = "more accurate factors"
        try:
            step = self.method.step()
            checkpoint()
            return step._replace(note=note) if note else step, self._gauge()
        except ArithmeticError:
            return Step(note=note), last

    def _gauge(self) -> Progress:
        cost = self._scaled.cost
        self._progress = Progress(self.embedding, cost, cost / self._first_cost)
        return self._progress

    @property
    def stretch(self) -> float:
        """The factor that takes mu and kappa to the units in which the run began."""
        return self._scaled.cost / self._first_cost

    @property
    def vanishing(self) -> bool:
        """Whether tau and kappa both tend to 0, the mark of an ill-posed problem."""
        point = self.embedding.point
        return max(point.tau, point.kappa * self.stretch) < VANISHING

    @property
    def drifting(self) -> bool:
        """Whether x / tau grew in the last step."""
        at, heading = self.embedding, self.embedding.direction
        fall = at.stride * (2 * dot(at.point.x, heading.x) - at.stride * dot(heading.x, heading.x))
        shrinking = 1 - at.stride * heading.tau / at.point.tau  # the last tau over this one
        return at.xx * shrinking * shrinking > 1.01 * (at.xx - fall)

    def rescale(self, boost: bool = True) -> bool:
        """Go on from the same point in units that suit it, unless the present ones do."""
        from ..presolve.units import boosts_at, units_at

        if self.wishes.equilibrate != "auto":
            return False
        before = self.embedding
        for find in (boosts_at, units_at) if boost else (units_at,):
            point = self.embedding.point
            units = find(self._scaled.form, point.x / point.tau, point.s / point.tau)
            if WORTH_RESCALING < units.change < math.inf:
                self._carry(units)
        progress = self._gauge()
        self._fitting_size = progress.size
        lagging = progress.primal > max(TINY, OUTGROWN * progress.gap)
        if lagging and not self.earlier:
            self.start()  # the constants ask for far more than the point has grown to
        return self.embedding is not before

    def _carry(self, units: "Rescaling") -> None:
        old = self.embedding.point
        steadied = self.newton.kkt.steadied
        self._scaled = self._scaled.then(units.scaling)
        self._build(self.newton.kkt)
        if steadied:
            self.newton.kkt.steady()
        point = self.embedding.point
        point.x[:], point.s[:], point.z[:] = units.carry(old.x, old.s, old.z)
        point.tau, point.kappa = old.tau, old.kappa / units.scaling.cost
        self.embedding.move_to(point)
        point.theta = old.theta

    def seek_proof(self) -> bool:
        """Begin again without the objective, if the point leans towards infeasibility."""
        point, form = self.embedding.point, self.embedding.form
        if point.tau > point.kappa * self.stretch or dot(form.h, point.z) >= 0:
            return False
        # The sum of the slacks changes no certificate of infeasibility, and as an objective it
        # keeps x from wandering along directions that cost nothing.
        form = self._first.form
        form = form._replace(P=None, c=-form.G.transposed_times(self.embedding.cones.centre()))
        self._set_aside, self._scaled = self._scaled, self._first._replace(form=form)
        self.seeks_certificate = True
        return self._restart()

    def restart_cold(self) -> bool:
        if self.earlier is None:
            return False
        self._scaled = self._first
        return self._restart()

    def restart_rescaled(self) -> bool:
        """Begin again from the centre, in units that suit the last point."""
        if self.wishes.equilibrate != "auto" or not self.embedding.cones.degree:
            return False
        if not self._take_up_objective():
            self.rescale()
        if self.wishes.init == "auto":
            self.settings = self.settings.but(init="central")
        return self._restart()

    def restart_with_dual_scaling(self) -> bool:
        chosen = self.wishes.scaling != "auto" or self.wishes.method != "mehrotra"
        if chosen or self.embedding.cones.symmetric:
            return False
        self.settings = self.settings.but(scaling="dual")
        self._take_up_objective()
        return self._restart()

    def _take_up_objective(self) -> bool:
        aside, self._set_aside, self.seeks_certificate = self._set_aside, None, False
        self._scaled = aside or self._scaled
        return aside is not None

    def _restart(self) -> bool:
        self.earlier = None
        self._build(self.newton.kkt)
        self.start()
        return True

    def snapshot(self) -> tuple[Scaled, Point]:
        """The point, and its units."""
        return self._scaled, self.embedding.point.copy()

    def polished(self, worst: float) -> tuple[Floats, Floats, float] | None:
        """The optimum that the point is near, in the units of the form given, and its doubt."""
        found = polish(self.embedding, self.newton, worst)
        checkpoint()
        if found is None:
            return None
        point, doubt = found
        return *self._scaled.undo(point.x, point.z), doubt * self._scaled.cost

    def rays(self, infeasible: bool, insist: bool) -> Iterator[tuple[Floats, Floats]]:
        """Candidates for a certificate, as x and z in the units of the form given."""
        point = self.embedding.point
        for ray in self._finder.rays(infeasible, insist):
            x, z = (np.zeros(point.columns), ray) if infeasible else (ray, np.zeros(point.rows))
            yield self._scaled.undo(x, z, point.tau)
