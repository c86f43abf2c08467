"""The simplified homogeneous self-dual embedding:

    rx   = P x + G'z + c tau                = 0
    rz   = G x + s - h tau                  = 0
    rtau = kappa + c'x + h'z + x'Px / tau   = 0

with s in the cones, z in their duals, and tau, kappa >= 0. A solution with tau > 0 is an optimum,
once divided by tau. One with kappa > 0 is a certificate.
"""

import math

import numpy as np

from ..arrays import Floats
from ..cones.product import Product
from ..forms import StandardForm
from ..linalg._products import Sparse, combine, dot
from .point import Point


class Embedding:
    """The current `point` and its residuals, which `move_to` and `move` keep up to date."""

    def __init__(self, form: StandardForm, cones: Product) -> None:
        self.form, self.cones = form, cones
        self._G = Sparse.of(form.G)
        self._P = None if form.P is None else Sparse.of(form.P)
        self.point = Point(len(form.c), len(form.h))
        self.rx, self.Px = np.zeros((2, len(form.c)))
        self.rz = np.zeros(len(form.h))
        self.heading: Point | None = None  # the direction that led to the point
        self.degree = cones.degree + 1
        self.sz = self.mu = self.x_rx = self.z_rz = self.length = 0.0
        self.squares = (0.0, 0.0)  # x'x and z'z

    def move_to(self, point: Point) -> None:
        self.point.assign(point)
        self.heading = None
        self._measure()

    def move(self, step: float, direction: Point) -> None:
        self.point.add(step, direction)
        self.heading = direction
        self._measure()

    def _measure(self) -> None:
        point = self.point
        self.left_sides(point, self.rx, self.rz)
        if self._P:
            self.Px.fill(0)
            self._P.add_product(1.0, point.x, self.Px)
        self.sz = dot(point.s, point.z)
        self.x_rx, self.z_rz = dot(point.x, self.rx), dot(point.z, self.rz)
        self.squares = dot(point.x, point.x), dot(point.z, point.z)
        self.length = math.sqrt(sum(self.squares) + dot(point.s, point.s)) + point.tau + point.kappa
        self.mu = (self.sz + point.tau * point.kappa) / self.degree

    def left_sides(self, point: Point, rx: Floats, rz: Floats) -> None:
        """Write the left sides of the two linear equations at a point."""
        np.multiply(self.form.c, point.tau, out=rx)
        combine(1.0, point.s, -point.tau, self.form.h, rz)
        self._G.add_both_products(point.x, rz, point.z, rx)
        if self._P:
            self._P.add_product(1.0, point.x, rx)

    @property
    def rtau(self) -> float:
        """From the identity that skew symmetry gives, which avoids cancelling c'x with h'z."""
        return (self.mu * self.degree + self.x_rx - self.z_rz) / self.point.tau

    def proximity(self, point: Point) -> float:
        """Omega: 0 on the central path, positive off it, and infinite outside the cones."""
        mu = (dot(point.s, point.z) + point.tau * point.kappa) / self.degree
        if not min(mu, point.tau, point.kappa) > 0:
            return math.inf
        barrier = self.cones.barrier(point.s, point.z) - math.log(point.tau) - math.log(point.kappa)
        return barrier + self.degree * math.log(mu)

    def longest_step(self, direction: Point, limit: float) -> float:
        point = self.point
        for value, change in ((point.tau, direction.tau), (point.kappa, direction.kappa)):
            if value + limit * change < 0:
                limit = -value / change
        return self.cones.longest_step(point.s, point.z, direction.s, direction.z, limit)
