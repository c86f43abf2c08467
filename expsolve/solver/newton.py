"""Newton's equations for the embedding, for a right side e:

    P dx + G'dz + c dtau = e.x                ds + H dz = e.s
    G dx + ds - h dtau = e.z                  kappa dtau + tau dkappa = e.kappa
    rx'dx + (s - rz)'dz + z'ds + (kappa - rtau) dtau + tau dkappa = e.tau

The last is tau times the linearized gap equation, less x' times the first, plus z' times the
second. Its terms shrink with mu, where those of the gap equation itself would cancel.
"""

import math

import numpy as np

from ..linalg._products import combine, dot
from .embedding import Embedding
from .kkt import KKT
from .point import Point

# The error allowed in a direction, relative to the residuals that it is to shrink.
ROUGH = 1e-2  # for one that only guides the choice of a step
FINE = 1e-3  # for one that is taken
MOST_REFINEMENTS = 8


class NewtonSystem:
    def __init__(self, embedding: Embedding) -> None:
        self._embedding = embedding
        self.kkt = KKT(embedding.form, embedding.cones)
        blank = embedding.point.blank
        self.affine = blank()  # the direction that aims straight at a solution
        self._affine_rhs, self._rhs, self._error = blank(), blank(), blank()
        self._column, self._last_row = blank(), blank()
        self._corrections: list[tuple[Point, Point]] = []
        self._pivot = self._floor = self.affine_error = 1.0

    def factor(self) -> bool:
        """Scale and factor at the current point, and find `affine`. False on a breakdown."""
        embedding, point, cones = self._embedding, self._embedding.point, self._embedding.cones
        x_size, z_size = (
            dot(v, v) / (len(v) + 1) + point.tau * point.tau for v in (point.x, point.z)
        )
        if not (0 < x_size < math.inf and 0 < z_size < math.inf and embedding.mu > 0):
            return False
        self._floor = embedding.mu * embedding.degree / math.sqrt(dot(point.all, point.all))
        if not (
            cones.scale(point.s, point.z, embedding.mu)
            and self.kkt.factor(math.sqrt(z_size / x_size))
        ):
            return False
        row = self._last_row
        row.x[:], row.s[:] = embedding.rx, point.z
        combine(1.0, point.s, -1.0, embedding.rz, row.z)
        row.tau, row.kappa = point.kappa - embedding.rtau, point.tau

        # The response to a change in tau is the point itself plus a solve whose right side
        # shrinks with mu. Solving for (-c, h) outright would lose the digits that matter.
        affine_rhs = self.path_rhs(0.0, self._affine_rhs)
        self._rhs.assign(affine_rhs)
        combine(-1.0, point.s, -1.0, cones.image, self._rhs.s)
        self.kkt.solve((self._rhs, self._column), (affine_rhs, self.affine))
        self._column.add(1.0, point)
        self._column.tau, self._column.kappa = point.tau, -point.kappa
        self._pivot = dot(row.all, self._column.all)
        if not (math.isfinite(self._pivot) and self._pivot != 0):
            return False
        self._complete(affine_rhs, self.affine)
        self.affine_error = self.refine(affine_rhs, self.affine, ROUGH)
        return True

    def path_rhs(self, sigma: float, out: Point) -> Point:
        """The right side that aims at the central path's point for `sigma * mu`."""
        embedding, point = self._embedding, self._embedding.point
        np.multiply(embedding.rx, sigma - 1, out=out.x)
        np.multiply(embedding.rz, sigma - 1, out=out.z)
        combine(-1.0, point.s, sigma * embedding.mu, embedding.cones.shadow, out.s)
        out.tau = (sigma - 1) * embedding.mu * embedding.degree
        out.kappa = sigma * embedding.mu - point.tau * point.kappa
        return out

    def solve(self, rhs: Point, direction: Point) -> None:
        """Solve once with the regularized factors."""
        self.kkt.solve((rhs, direction))
        self._complete(rhs, direction)

    def _complete(self, rhs: Point, direction: Point) -> None:
        direction.tau, direction.kappa = 0.0, rhs.kappa / self._embedding.point.tau
        weight = (rhs.tau - dot(self._last_row.all, direction.all)) / self._pivot
        direction.add(weight, self._column)

    def refine(self, rhs: Point, direction: Point, accuracy: float) -> float:
        """Reduce the error of the two linear equations, by generalized conjugate residuals.

        The other equations hold by construction. The error is measured against the residuals that
        the step is to shrink, or against what would change the gap if that is more.
        """
        embedding, point, error = self._embedding, self._embedding.point, self._error
        floor = self._floor * self._floor + 1e-300
        x_weight, z_weight = (1 / (dot(r, r) + floor) for r in (embedding.rx, embedding.rz))

        def inner(u: Point, v: Point) -> float:
            return x_weight * dot(u.x, v.x) + z_weight * dot(u.z, v.z)

        error.x[:], error.z[:] = rhs.x, rhs.z
        embedding.add_equations(-1.0, direction, error.x, error.z)
        size = inner(error, error)
        for k in range(MOST_REFINEMENTS):
            if not size > accuracy**2:
                break
            if k == len(self._corrections):
                self._corrections.append((point.blank(), point.blank()))
            correction, effect = self._corrections[k]
            self.solve(error, correction)
            effect.all.fill(0)
            embedding.add_equations(1.0, correction, effect.x, effect.z)
            for earlier, its_effect in self._corrections[:k]:
                overlap = inner(effect, its_effect) / inner(its_effect, its_effect)
                correction.add(-overlap, earlier)
                effect.add(-overlap, its_effect)
            length = inner(effect, effect)
            if not 0 < length < math.inf:
                break
            weight = inner(error, effect) / length
            direction.add(weight, correction)
            error.add(-weight, effect)
            size, before = inner(error, error), size
            if size > 0.8 * before and k > 0:
                break
        return math.sqrt(size)
