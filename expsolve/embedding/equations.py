"""The homogeneous self-dual embedding. The simplified one is

    rx   = P x + G'z + c tau                = 0
    rz   = G x + s - h tau                  = 0
    rtau = kappa + c'x + h'z + x'Px / tau   = 0

with s in the cones, z in their duals, and tau, kappa >= 0. A solution with tau > 0 is an optimum,
once divided by tau. One with kappa > 0 is a certificate.

The full one has theta times the starting point's residuals for right sides, and one more equation
that keeps the whole skew-symmetric. Every iterate is then feasible, with mu proportional to theta.
"""

import math

import numpy as np

from ..base.arrays import Floats
from ..cones.product import Product
from ..linalg._products import Sparse, combine, dot, multiply
from ..presolve.form import StandardForm
from ._point import Point


class Embedding:
    """The current `point` and its residuals, which `move_to` and `move` keep up to date."""

    def __init__(self, form: StandardForm, cones: Product, full: bool = False) -> None:
        self.form, self.cones, self.full = form, cones, full
        self._G = Sparse.of(form.G)
        self._P = None if form.P is None else Sparse.of(form.P)
        self.point = Point(len(form.c), len(form.h))
        self.rx, self.Px = np.zeros((2, len(form.c)))
        self.rz = np.zeros(len(form.h))
        self.heading: Point | None = None  # the direction that led to the point
        self.stride = 0.0  # and the length of that step
        self.degree = cones.degree + 1
        self.rho = self.degree + self.degree**0.5  # the weight of the gap in the potential
        self.sz = self.mu = self.x_rx = self.z_rz = self.length = 0.0
        self.squares = (0.0, 0.0)  # x'x and z'z

    def move_to(self, point: Point) -> None:
        """Adopt the point, which is changed in place from now on."""
        self.point = point
        self.point.theta = 1.0 if self.full else math.nan
        self.heading = None
        self._measure()

    def move(self, step: float, direction: Point) -> None:
        self.point.add(step, direction)
        self.point.theta += step * direction.theta
        self.heading, self.stride = direction, step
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
        multiply(point.tau, self.form.c, rx)
        combine(1.0, point.s, -point.tau, self.form.h, rz)
        self._G.add_both_products(point.x, rz, point.z, rx)
        if self._P:
            self._P.add_product(1.0, point.x, rx)

    @property
    def rtau(self) -> float:
        """From the identity that skew symmetry gives, which avoids cancelling c'x with h'z."""
        return (self.mu * self.degree + self.x_rx - self.z_rz) / self.point.tau

    @property
    def balance(self) -> float:
        """The size of z over that of x, which is 0, infinite or NaN after a breakdown."""
        point = self.point
        x_size, z_size = (
            square / (len(v) + 1) + point.tau * point.tau
            for square, v in zip(self.squares, (point.x, point.z), strict=True)
        )
        return math.sqrt(z_size / x_size) if x_size > 0 else math.inf

    def proximity(self, point: Point) -> float:
        """Omega: 0 on the central path, positive off it, and infinite outside the cones."""
        mu = (dot(point.s, point.z) + point.tau * point.kappa) / self.degree
        if not min(mu, point.tau, point.kappa) > 0:
            return math.inf
        barrier = self.cones.barrier(point.s, point.z) - math.log(point.tau) - math.log(point.kappa)
        return barrier + self.degree * math.log(mu)

    def potential(self, point: Point) -> float:
        """Psi, which falls without end only if the gap does."""
        omega, gap = self.proximity(point), dot(point.s, point.z) + point.tau * point.kappa
        return omega + (self.rho - self.degree) * math.log(gap) if omega < math.inf else omega

    def skew(self, direction: Point) -> float:
        """The left side of the full embedding's last equation, which a direction must make 0."""
        return dot(self.rx, direction.x) - dot(self.rz, direction.z) - self.rtau * direction.tau

    def longest_step(self, direction: Point, limit: float) -> float:
        point = self.point
        for value, change in ((point.tau, direction.tau), (point.kappa, direction.kappa)):
            if value + limit * change < 0:
                limit = -value / change
        return self.cones.longest_step(point.s, point.z, direction.s, direction.z, limit)
