"""Newton's equations for the embedding, for a right side e:

    P dx + G'dz + c dtau = e.x                ds + H dz = e.s
    G dx + ds - h dtau = e.z                  kappa dtau + tau dkappa = e.kappa
    rx'dx + (s - rz)'dz + z'ds + (kappa - rtau) dtau + tau dkappa = e.tau

The last is tau times the linearized gap equation, less x' times the first, plus z' times the
second. Its terms shrink with mu, where those of the gap equation itself would cancel.
"""

import math

from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._products import combine, multiply
from .kkt import KKT
from .refinement import Refinement

# The error allowed in a direction, relative to the residuals that it is to shrink.
ROUGH = 1e-2  # for one that only guides the choice of a step
FINE = 1e-3  # for one that is taken
EXACT = 1e-7  # on the full embedding, whose iterates are to stay feasible
USELESS = 2.0  # for one that must not be taken
TRUSTED = 1e-5  # after a solve this good, the next step's first solves go unchecked


class NewtonSystem:
    def __init__(self, embedding: Embedding) -> None:
        self._embedding = embedding
        self.kkt = KKT(embedding.form, embedding.cones)
        blank = embedding.point.blank
        self.affine = blank()  # the direction that aims straight at a solution
        self.right_sides = blank(), blank()  # `factor` overwrites them; then a method may
        self._column, self._last_row = blank(), blank()
        self.refinement = Refinement(embedding, self.solve)
        self._pivot = 1.0
        self.doubtful = True  # whether a single solve may be too rough to choose a step by

    def factor(self, mu: float | None = None) -> bool:
        """Scale and factor at the current point, and find `affine`. False on a breakdown.

        `mu` replaces the point's own in a scaling that is one side's Hessian.
        """
        embedding, point, cones = self._embedding, self._embedding.point, self._embedding.cones
        balance = embedding.balance
        if not (0 < balance < math.inf and embedding.mu > 0):
            return False
        self.refinement.restart()
        mu = mu or embedding.mu
        if not (cones.scale(point.s, point.z, mu) and self.kkt.factor(balance)):
            return False
        row = self._last_row
        row.x[:], row.s[:] = embedding.rx, point.z
        combine(1.0, point.s, -1.0, embedding.rz, row.z)
        row.tau, row.kappa = point.kappa - embedding.rtau, point.tau

        # The response to a change in tau is the point itself plus a solve whose right side
        # shrinks with mu. Solving for (-c, h) outright would lose the digits that matter.
        column_rhs, affine_rhs = self.right_sides
        self.path_rhs(0.0, affine_rhs)
        column_rhs.x[:], column_rhs.z[:] = affine_rhs.x, affine_rhs.z
        combine(-1.0, point.s, -1.0, cones.image, column_rhs.s)
        self.kkt.solve((column_rhs, self._column), (affine_rhs, self.affine))
        self._column.add(1.0, point)
        self._column.tau = point.tau
        self._column.kappa = -mu / point.tau if cones.primal_tau else -point.kappa
        self._pivot = row.dot(self._column)
        if not (math.isfinite(self._pivot) and self._pivot != 0):
            return False
        self._complete(affine_rhs, self.affine)
        self.doubtful = not self.refinement.first_error < TRUSTED
        if not self.doubtful:
            return True
        error = self.refine(affine_rhs, self.affine, ROUGH)
        self.doubtful = not self.refinement.first_error < ROUGH
        return error < USELESS

    def path_rhs(self, sigma: float, out: Point) -> Point:
        """The right side that aims at the central path's point for `sigma * mu`."""
        embedding, point = self._embedding, self._embedding.point
        multiply(sigma - 1, embedding.rx, out.x)
        multiply(sigma - 1, embedding.rz, out.z)
        combine(-1.0, point.s, sigma * embedding.mu, embedding.cones.shadow, out.s)
        if at := embedding.cones.primal_rows:  # there the equation is written for z, not for s
            out.s[at] += point.s[at] - embedding.cones.image[at]
        out.tau = (sigma - 1) * embedding.mu * embedding.degree
        out.kappa = sigma * embedding.mu - point.tau * point.kappa
        return out

    def solve(self, rhs: Point, direction: Point) -> None:
        """Solve once with the regularized factors."""
        self.kkt.solve((rhs, direction))
        self._complete(rhs, direction)

    def refine(self, rhs: Point, direction: Point, accuracy: float) -> float:
        """Improve a direction until its error is within `accuracy`, and return that error."""
        return self.refinement.refine(rhs, direction, EXACT if self._embedding.full else accuracy)

    def close(self, direction: Point) -> bool:
        """On the full embedding, let theta, and so the residuals, change as its last equation says.

        Returns whether there was anything to do.
        """
        embedding, point = self._embedding, self._embedding.point
        if not embedding.full:
            return False
        rhs, shrink = self.path_rhs(0.0, point.blank()), point.blank()
        rhs.s[:], rhs.kappa = 0, 0.0
        self.solve(rhs, shrink)
        self.refine(rhs, shrink, EXACT)
        direction.add(-embedding.skew(direction) / embedding.skew(shrink), shrink)
        direction.theta = point.theta * self._last_row.dot(direction) / -rhs.tau
        return True

    def _complete(self, rhs: Point, direction: Point) -> None:
        direction.tau, direction.kappa = 0.0, rhs.kappa / self._embedding.point.tau
        weight = (rhs.tau - self._last_row.dot(direction)) / self._pivot
        direction.add(weight, self._column)
