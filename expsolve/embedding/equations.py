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

from cython.cimports.libc.math import INFINITY, log, sqrt

from ..base.arrays import Floats
from ..cones._product import Product
from ..linalg._vectors import combine, dot, multiply
from ..presolve.form import StandardForm
from ._point import Point


class Embedding:
    """The current `point` and its residuals, which `move_to` and `move` keep up to date.

    A method finds the next `direction`. Between steps it is the one that led to the point, over a
    length of `stride`, which is 0 at a start. `balance` is the size of z over that of x.
    """

    def __init__(self, form: StandardForm, cones: Product, full: bool = False) -> None:
        self.form, self.cones, self.full = form, cones, full
        self.c, self.h, self.G, self.P = form.c, form.h, form.G, form.P
        self.point = Point(len(form.c), len(form.h))
        self.direction, self._trial = self.point.blank(), self.point.blank()
        residuals = self.point.blank()
        self.rx, self.rz, self.Px = residuals.x, residuals.z, Point(len(form.c), 0).x
        self.degree = cones.degree + 1
        self.rho = self.degree + self.degree**0.5  # the weight of the gap in the potential

    def move_to(self, point: Point) -> None:
        self.point.become(point)
        self.point.theta, self.stride = 1.0 if self.full else math.nan, 0.0
        self._measure(self.point)

    def move(self, step: float) -> None:
        self.point.add(step, self.direction)
        self.point.theta += step * self.direction.theta
        self.stride = step
        self._measure(self.point)

    def move_apart(self, heading: Point, primal: float, dual: float) -> None:
        """With a step for x and s, and one for z. Each side is then scaled to the shorter's tau."""
        step = min(primal, dual)
        tau = self.point.tau + step * heading.tau
        to_primal = tau / (self.point.tau + primal * heading.tau)
        to_dual = tau / (self.point.tau + dual * heading.tau)
        combine(to_primal, self.point.x, to_primal * primal, heading.x, self.point.x)
        combine(to_primal, self.point.s, to_primal * primal, heading.s, self.point.s)
        combine(to_dual, self.point.z, to_dual * dual, heading.z, self.point.z)
        self.point.tau, self.stride = tau, step
        self.point.kappa += step * heading.kappa
        self._measure(self.point)

    def _measure(self, point: Point) -> None:
        self.left_sides(point, self.rx, self.rz)
        if self.P is not None:
            self.P.multiply(point.x, self.Px)
        self.sz, self.xx, self.zz = (
            dot(point.s, point.z),
            dot(point.x, point.x),
            dot(point.z, point.z),
        )
        self.x_rx, self.z_rz = dot(point.x, self.rx), dot(point.z, self.rz)
        self.length = sqrt(self.xx + self.zz + dot(point.s, point.s)) + point.tau + point.kappa
        self.mu = (self.sz + point.tau * point.kappa) / self.degree
        # From the identity that skew symmetry gives, which avoids cancelling c'x with h'z.
        self.rtau = (self.mu * self.degree + self.x_rx - self.z_rz) / point.tau
        x_size = self.xx / (point.columns + 1) + point.tau * point.tau
        self.balance = sqrt((self.zz / (point.rows + 1) + point.tau * point.tau) / x_size)

    def left_sides(self, point: Point, rx: Floats, rz: Floats) -> None:
        """Write the left sides of the two linear equations at a point."""
        if self.P is None:
            multiply(point.tau, self.c, rx)
        else:
            self.P.multiply(point.x, rx)
            combine(1.0, rx, point.tau, self.c, rx)
        combine(1.0, point.s, -point.tau, self.h, rz)
        self.G.add_both_products(point.x, rz, point.z, rx)

    def proximity(self, point: Point) -> float:
        """Omega: 0 on the central path, positive off it, and infinite outside the cones."""
        mu = (dot(point.s, point.z) + point.tau * point.kappa) / self.degree
        if not (mu > 0 and point.tau > 0 and point.kappa > 0):
            return INFINITY
        barrier = self.cones.barrier(point.s, point.z) - log(point.tau) - log(point.kappa)
        return barrier + self.degree * log(mu)

    def potential(self, point: Point) -> float:
        """Psi, which falls without end only if the gap does."""
        omega, gap = self.proximity(point), dot(point.s, point.z) + point.tau * point.kappa
        return omega + (self.rho - self.degree) * log(gap) if omega < INFINITY else omega

    def skew(self, direction: Point) -> float:
        """The left side of the full embedding's last equation, which a direction must make 0."""
        return dot(self.rx, direction.x) - dot(self.rz, direction.z) - self.rtau * direction.tau

    def longest_step(self, direction: Point, limit: float) -> float:
        if self.point.tau + limit * direction.tau < 0:
            limit = -self.point.tau / direction.tau
        if self.point.kappa + limit * direction.kappa < 0:
            limit = -self.point.kappa / direction.kappa
        return self.cones.longest_step(self.point.s, self.point.z, direction.s, direction.z, limit)

    def stay_within(self, direction: Point, length: float, bound: float) -> float:
        """Shorten a step until the proximity at its end is within the bound; to 0 if none is."""
        while length > 1e-10:
            self._trial.become(self.point)
            self._trial.add(length, direction)
            if self.proximity(self._trial) <= bound:
                return length
            length *= 0.8
        return 0.0
