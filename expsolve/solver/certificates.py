"""Rays that a point of the embedding suggests, as tau falls to 0."""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Floats, Mask
from ..embedding.equations import Embedding
from ..newton.kkt import KKT

PROJECTIONS = 3
LEFT_OVER = 1e-2  # an entry of which the projection leaves less is taken to vanish
SPAN = 1e2  # the fall of tau between two points that are remembered


class RayFinder:
    """A certificate is exact entry by entry, so those that only tend to zero must be zero."""

    def __init__(self, embedding: Embedding, kkt: KKT) -> None:
        self._embedding, self._kkt = embedding, kkt
        self._earlier: list[tuple[float, Floats, Floats]] = []  # tau, x and z

    def rays(self, infeasible: bool) -> Iterator[Floats]:
        """Candidates for the z that proves a problem `infeasible`, or else for an unbounded x."""
        point, heading = self._embedding.point, self._embedding.direction
        stride = self._embedding.stride
        if not self._earlier or SPAN * point.tau <= self._earlier[-1][0]:
            self._earlier = [*self._earlier[-2:], (point.tau, point.x.copy(), point.z.copy())]
        now = point.z if infeasible else point.x
        if stride:
            projected = _projected(self._embedding, self._kkt, infeasible)
            yield projected
            tau, x, z = self._earlier[0]
            if SPAN * point.tau <= tau:
                yield np.where(_fell(now, z if infeasible else x, point.tau / tau), 0, projected)
        if stride and heading.tau < 0:  # where the last step leads at tau = 0
            change = heading.z if infeasible else heading.x
            fell = _fell(now, now - stride * change, point.tau / (point.tau - stride * heading.tau))
            yield np.where(fell, 0, now - point.tau / heading.tau * change)
        yield now


def _fell(now: Floats, before: Floats, fall_of_tau: float) -> Mask:
    """Entries vanish as tau does, or as its root."""
    return np.abs(now) < fall_of_tau**0.25 * np.abs(before)


def _projected(embedding: Embedding, kkt: KKT, infeasible: bool) -> Floats:
    """The nearest ray that satisfies the equations, in the norm of the last factorization."""
    point = embedding.point
    ray, rhs, change = (point.blank() for _ in range(3))
    if infeasible:
        ray.z[:] = point.z
    else:
        ray.x[:], ray.s[:] = point.x, point.s
    entries, before = (ray.z, point.z) if infeasible else (ray.x, point.x)
    for _ in range(PROJECTIONS):
        embedding.left_sides(ray, rhs.x, rhs.z)
        kkt.solve(rhs, change)
        if infeasible:
            ray.z[:] -= change.z
        else:
            ray.x[:] -= change.x
            ray.s[:] -= change.s
    return np.where(np.abs(entries) < LEFT_OVER * np.abs(before), 0, entries)
