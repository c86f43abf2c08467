"""Newton's equations for the embedding, for a right side e:

    P dx + G'dz + c dtau = e.x                ds + H dz = e.s
    G dx + ds - h dtau = e.z                  kappa dtau + tau dkappa = e.kappa
    rx'dx + (s - rz)'dz + z'ds + (kappa - rtau) dtau + tau dkappa = e.tau

The last is tau times the linearized gap equation, less x' times the first, plus z' times the
second. Its terms shrink with mu, where those of the gap equation itself would cancel.
"""

from cython.cimports.libc.math import INFINITY

from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._vectors import clear, combine, multiply
from ._refinement import Refinement, System
from .kkt import KKT

# The error allowed in a direction, relative to the residuals that it is to shrink.
ROUGH = 1e-2  # for one that only guides the choice of a step
FINE = 1e-3  # for one that is taken
EXACT = 1e-7  # on the full embedding, whose iterates are to stay feasible
USELESS = 2.0  # for one that must not be taken
TRUSTED = 1e-5  # after a solve this good, the next step's first solves go unchecked


class NewtonSystem(System):
    """`affine` aims straight at a solution. `doubtful` says that a single solve may be too rough
    to choose a step by. `factor` overwrites `rhs` and `other_rhs`; then a method may.
    """

    def __init__(self, embedding: Embedding, earlier: KKT | None = None) -> None:
        self._embedding, self.kkt = embedding, KKT(embedding.form, embedding.cones, earlier)
        point = embedding.point
        self.affine, self.rhs, self.other_rhs = point.blank(), point.blank(), point.blank()
        self._column, self._last_row = point.blank(), point.blank()
        if embedding.full:
            self._shrink, self._shrink_rhs = point.blank(), point.blank()
        self.refinement, self.doubtful = Refinement(embedding), True

    def factor(self, mu: float) -> bool:
        """Scale and factor at the current point, and find `affine`. False on a breakdown.

        `mu` is the point's own, or the one for a scaling that is one side's Hessian.
        """
        if not (0 < self._embedding.balance < INFINITY and self._embedding.mu > 0):
            return False
        self.refinement.restart()
        if not self._embedding.cones.scale(self._embedding.point.s, self._embedding.point.z, mu):
            return False
        if not (self.kkt.factor(self._embedding.balance) and self._border(self._embedding, mu)):
            return False
        self._complete(self.other_rhs, self.affine)
        self.doubtful = not self.refinement.first_error < TRUSTED
        if not self.doubtful:
            return True
        error = self.refine(self.other_rhs, self.affine, ROUGH)
        self.doubtful = not self.refinement.first_error < ROUGH
        return error < USELESS

    def _border(self, at: Embedding, mu: float) -> bool:
        """Find the last row and column of the system, and with the column, most of `affine`."""
        multiply(1.0, at.rx, self._last_row.x)
        combine(1.0, at.point.s, -1.0, at.rz, self._last_row.z)
        multiply(1.0, at.point.z, self._last_row.s)
        self._last_row.tau, self._last_row.kappa = at.point.kappa - at.rtau, at.point.tau

        # The response to a change in tau is the point itself plus a solve whose right side
        # shrinks with mu. Solving for (-c, h) outright would lose the digits that matter.
        self.aim(0.0, self.other_rhs)
        multiply(-1.0, at.rx, self.rhs.x)
        multiply(-1.0, at.rz, self.rhs.z)
        combine(-1.0, at.point.s, -1.0, at.cones.image, self.rhs.s)
        self.kkt.solve_two(self.rhs, self._column, self.other_rhs, self.affine)
        self._column.add(1.0, at.point)
        self._column.tau = at.point.tau
        self._column.kappa = -mu / at.point.tau if at.cones.primal_tau else -at.point.kappa
        self._pivot = self._last_row.dot(self._column)
        return 0 < abs(self._pivot) < INFINITY

    def aim(self, sigma: float, out: Point) -> None:
        """Write the right side that aims at the central path's point for `sigma * mu`."""
        mu = self._embedding.mu
        multiply(sigma - 1, self._embedding.rx, out.x)
        multiply(sigma - 1, self._embedding.rz, out.z)
        self._embedding.cones.towards_path(self._embedding.point.s, sigma * mu, out.s)
        out.tau = (sigma - 1) * mu * self._embedding.degree
        out.kappa = sigma * mu - self._embedding.point.tau * self._embedding.point.kappa

    def solve(self, rhs: Point, direction: Point) -> None:
        """Solve once with the regularized factors."""
        self.kkt.solve(rhs, direction)
        self._complete(rhs, direction)

    def refine(self, rhs: Point, direction: Point, accuracy: float) -> float:
        """Improve a direction until its error is within `accuracy`, and return that error."""
        return self.refinement.refine(
            self, rhs, direction, EXACT if self._embedding.full else accuracy
        )

    def make_fit_to_choose(self, rhs: Point, direction: Point) -> None:
        if self.doubtful:
            self.refine(rhs, direction, ROUGH)

    def make_fit_to_take(self, rhs: Point, direction: Point, allowed: float, care: float) -> bool:
        """With an error of `allowed` or the usual one, over `care`. False if that is hopeless."""
        if not self.refine(rhs, direction, max(FINE, allowed) / care) < USELESS:
            return False
        self.close(direction)
        return True

    def close(self, direction: Point) -> None:
        """On the full embedding, let theta, and so the residuals, follow its last equation."""
        if self._embedding.full:
            self.aim(0.0, self._shrink_rhs)
            clear(self._shrink_rhs.s)
            self._shrink_rhs.kappa = 0.0
            self.solve(self._shrink_rhs, self._shrink)
            self.refine(self._shrink_rhs, self._shrink, EXACT)
            weight = -self._embedding.skew(direction) / self._embedding.skew(self._shrink)
            direction.add(weight, self._shrink)
            share = self._last_row.dot(direction) / -self._shrink_rhs.tau
            direction.theta = self._embedding.point.theta * share

    def _complete(self, rhs: Point, direction: Point) -> None:
        direction.tau, direction.kappa = 0.0, rhs.kappa / self._embedding.point.tau
        weight = (rhs.tau - self._last_row.dot(direction)) / self._pivot
        direction.add(weight, self._column)
