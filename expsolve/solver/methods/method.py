"""What the methods have in common."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ...cones._product import Product
from ...cones.families import product_of
from ...domain import Kind
from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...newton.kkt import KKT
from ...newton.system import NewtonSystem
from ...presolve.form import StandardForm
from ...settings import Settings


class Step(NamedTuple):
    """The record of a step. One of length 0 is a failure."""

    length: float = 0.0
    sigma: float = 0.0
    note: str = ""


# What a method is defined for, in words and by the kinds of cones beside the nonnegative one.
SYMMETRIC = (
    "linear, second-order and semidefinite cones",
    frozenset([Kind.SECOND_ORDER, Kind.ROTATED, Kind.PSD]),
)
LINEAR = "linear programs", frozenset[Kind]()


class Method:
    # A step of a slow method lowers mu by a share of about 1 / (pace sqrt(nu)).
    pace = 0.0
    takes: tuple[str, frozenset[Kind]] | None = None  # for every cone

    def __init__(self, embedding: Embedding, settings: Settings, earlier: KKT | None) -> None:
        self.embedding, self.newton = embedding, NewtonSystem(embedding, earlier)
        if settings.reuse_factors:
            self.newton.kkt.reuse_factors()
        self.slowness = math.ceil(max(1.0, self.pace * embedding.degree**0.5))

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        """The cones, with the scaling that this method gives them."""
        return product_of(form.equalities, form.inequalities, form.cones, settings.scaling)

    def step(self) -> Step:
        """Move the embedding's point."""
        raise NotImplementedError

    def centre(self) -> bool:
        """A remedy for short steps: let the next ones only centre. False if there is none."""
        return False

    def be_cautious(self) -> bool:
        """The remedy after that one."""
        return False

    def find_direction(self) -> bool:
        """Solve for the right side in `newton.rhs`, accurately. False if that cannot be done."""
        newton, direction = self.newton, self.embedding.direction
        newton.solve(newton.rhs, direction)
        return newton.make_fit_to_take(newton.rhs, direction, 0.0, self.slowness)

    def aim(self, sigma: float, mu: float | None = None) -> bool:
        """Factor, and find the plain direction to the central path's point for `sigma * mu`.

        A scaling that is one side's Hessian takes the `mu` that is given, for the point's own.
        """
        if not self.newton.factor(mu or self.embedding.mu):
            return False
        self.newton.aim(sigma, self.newton.rhs)
        return self.find_direction()

    def advance(self, length: float, sigma: float) -> Step:
        if length > 0:
            self.embedding.move(length)
        return Step(length, sigma)

    def backtrack(self, accepts: Callable[[Point, float], bool], factor: float) -> float:
        """Shorten a whole step until the point at its end is accepted; to 0 if none is."""
        trial, length = self.embedding.point.blank(), 1.0
        while length > 1e-10:
            trial.become(self.embedding.point)
            trial.add(length, self.embedding.direction)
            if accepts(trial, length):
                return length
            length *= factor
        return 0.0


def one_sided(form: StandardForm, side: str) -> Product:
    from ...cones.one_sided import one_sided_product

    return one_sided_product(form.equalities, form.inequalities, form.cones, side)
