"""Rays that a point of the embedding suggests, as tau falls to 0."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Mask
from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._vectors import clear, dot, multiply
from ..newton.kkt import KKT

PROJECTIONS = 3
INSIDE = 0.9  # the share of the way to the projection that must lie in the cones
LEFT_OVER = 1e-2  # an entry of which the projection leaves less is taken to vanish
SPAN = 1e2  # the fall of tau between two points that are remembered


class RayFinder:
    """A certificate is exact entry by entry, so those that only tend to zero must be zero."""

    def __init__(self, embedding: Embedding, kkt: KKT) -> None:
        self._embedding, self._kkt = embedding, kkt
        self._earlier: list[Point] = []

    def rays(self, infeasible: bool, insist: bool) -> Iterator[Floats]:
        """Candidates for the z that proves a problem `infeasible`, or else for an unbounded x.

        Unless one is to `insist`, there are none if the nearest ray gains nothing, as where a
        solution is merely large; and no others if that ray is far outside the cones.
        """
        point, heading = self._embedding.point, self._embedding.direction
        stride = self._embedding.stride
        if not self._earlier or SPAN * point.tau <= self._earlier[-1].tau:
            self._earlier = [*self._earlier[-2:], point.copy()]
        now = point.z if infeasible else point.x
        if stride:
            projection = _Projection(self._embedding, self._kkt, infeasible)
            if not (insist or projection.gains()):
                return
            insist = insist or projection.is_about_inside()
            yield (projected := projection.finished())
            if not insist:
                return
            first = self._earlier[0]
            if SPAN * point.tau <= first.tau:
                fell = _fell(now, first.z if infeasible else first.x, point.tau / first.tau)
                yield np.where(fell, 0, projected)
        if stride and heading.tau < 0:  # where the last step leads at tau = 0
            change = heading.z if infeasible else heading.x
            fell = _fell(now, now - stride * change, point.tau / (point.tau - stride * heading.tau))
            yield np.where(fell, 0, now - point.tau / heading.tau * change)
        yield now


def _fell(now: Floats, before: Floats, fall_of_tau: float) -> Mask:
    """Entries vanish as tau does, or as its root."""
    return np.abs(now) < fall_of_tau**0.25 * np.abs(before)


class _Projection:
    """The nearest ray that satisfies the equations, in the norm of the last factorization."""

    def __init__(self, embedding: Embedding, kkt: KKT, infeasible: bool) -> None:
        self._embedding, self._kkt, self._infeasible = embedding, kkt, infeasible
        self._ray = embedding.point.copy()
        self._rhs, self._change = embedding.point.blank(), embedding.point.blank()
        self._keep_own_side(self._ray)
        self._improve()

    def _keep_own_side(self, point: Point) -> None:
        point.tau = 0.0
        for part in (point.x, point.s) if self._infeasible else (point.z,):
            clear(part)

    def _improve(self) -> None:
        self._embedding.left_sides(self._ray, self._rhs.x, self._rhs.z)
        multiply(-1.0, self._rhs.all, self._rhs.all)
        self._kkt.solve(self._rhs, self._change)
        self._keep_own_side(self._change)
        self._ray.add(1.0, self._change)

    def gains(self) -> bool:
        return not dot(self._embedding.h, self._ray.z) + dot(self._embedding.c, self._ray.x) >= 0

    def is_about_inside(self) -> bool:
        point, change = self._embedding.point, self._change
        return self._embedding.cones.longest_step(point.s, point.z, change.s, change.z, 1) > INSIDE

    def finished(self) -> Floats:
        for _ in range(PROJECTIONS - 1):
            self._improve()
        ray, point = self._ray, self._embedding.point
        entries, before = (ray.z, point.z) if self._infeasible else (ray.x, point.x)
        return np.where(np.abs(entries) < LEFT_OVER * np.abs(before), 0, entries)
