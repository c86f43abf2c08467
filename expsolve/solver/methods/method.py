"""What the methods have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from ...cones.one_sided import OneSided
from ...cones.product import Product
from ...embedding._point import Point
from ...embedding.equations import Embedding
from ...linalg._products import combine
from ...newton.system import FINE, USELESS, NewtonSystem
from ...presolve.form import StandardForm
from ...settings import Settings


class Step(NamedTuple):
    """The record of a step. One of length 0 is a failure."""

    length: float = 0.0
    sigma: float = 0.0
    note: str = ""


class Method(ABC):
    # A step of a method with a proven bound lowers mu by a share of about 1 / (pace sqrt(nu)).
    pace = 0.0

    def __init__(self, embedding: Embedding, settings: Settings) -> None:
        self.embedding, self.newton = embedding, NewtonSystem(embedding)
        self.rhs, self.direction = self.newton.right_sides[0], embedding.point.blank()
        self.slowness = math.ceil(max(1.0, self.pace * embedding.degree**0.5))

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        """The cones, with the scaling that this method gives them."""
        return Product(form.equalities, form.inequalities, form.cones, settings.scaling)

    @abstractmethod
    def step(self) -> Step:
        """Move the embedding's point."""

    def centre(self) -> bool:
        """A remedy for short steps: let the next ones only centre. False if there is none."""
        return False

    def be_cautious(self) -> bool:
        """The remedy after that one."""
        return False

    def find_direction(self, rhs: Point) -> bool:
        """Solve for `direction`, accurately. False if that cannot be done."""
        self.newton.solve(rhs, self.direction)
        if not self.newton.refine(rhs, self.direction, FINE / self.slowness) < USELESS:
            return False
        self.newton.close(self.direction)
        return True

    def aim(self, sigma: float) -> bool:
        """Factor, and find the plain direction to the central path's point for `sigma * mu`."""
        return self.newton.factor() and self.find_direction(self.newton.path_rhs(sigma, self.rhs))

    def advance(self, length: float, sigma: float) -> Step:
        if length > 0:
            self.embedding.move(length, self.direction)
        return Step(length, sigma)

    def backtrack(
        self,
        direction: Point,
        length: float,
        accepts: Callable[[Point, float], bool],
        factor: float = 0.8,
    ) -> float:
        """Shorten the step until the point at its end is accepted; to 0 if none is."""
        point, trial = self.embedding.point, self.embedding.point.blank()
        while length > 1e-10:
            combine(1.0, point.all, length, direction.all, trial.all)
            if accepts(trial, length):
                return length
            length *= factor
        return 0.0

    def stay_within(self, direction: Point, length: float, bound: float) -> float:
        """Shorten the step until the proximity Omega at its end is within the bound."""
        return self.backtrack(
            direction, length, lambda end, _: self.embedding.proximity(end) <= bound
        )


def one_sided(form: StandardForm, side: str) -> Product:
    return OneSided(form.equalities, form.inequalities, form.cones, side)
