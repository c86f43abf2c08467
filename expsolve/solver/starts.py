"""Starting points."""

import numpy as np

from ..base.arrays import Floats
from ..embedding._point import Point
from ..embedding.equations import Embedding
from ..linalg._vectors import dot, multiply
from ..newton.kkt import KKT

COLD_SHARE = 1e-2


def central(embedding: Embedding, kkt: KKT) -> Point:
    """The point of the central path with `s = z` and `mu = 1`."""
    point = embedding.point.blank()
    centre = embedding.cones.centre()
    for part in (point.s, point.z):
        multiply(1.0, centre, part)
    point.tau = point.kappa = 1.0
    return point


def leaning(embedding: Embedding, kkt: KKT) -> Point:
    """The central point, with each cone moved by an automorphism to agree with its constants."""
    point = central(embedding, kkt)
    embedding.cones.lean(embedding.G, embedding.h, point.s, point.z)
    return point


def mehrotra(embedding: Embedding, kkt: KKT) -> Point:
    """The least-norm s and z, each moved to one centre's length inside (Akle Serrano, 10.2.2)."""
    form, cones = embedding.form, embedding.cones
    point = central(embedding, kkt)
    centre, zero = point.s.copy(), np.zeros(point.rows)
    if not (cones.degree and cones.scale(point.s, point.z, 1.0) and kkt.factor(1.0)):
        return point
    rhs, least = point.blank(), point.blank()
    rhs.x[:], rhs.z[:] = -form.c, form.h
    kkt.solve(rhs, least)
    if not np.isfinite(least.all).all():
        return point
    # With v outside, the longest step from the centre along it is 1 / t, where v + t * centre is
    # on the boundary.
    s, z = (v - (dot(v, centre) / cones.degree + 1) * centre for v in (least.s, least.z))
    point.x[:] = least.x
    point.s[:] = s + (1 + 1 / cones.longest_step(centre, centre, s, zero, 2.0)) * centre
    point.z[:] = z + (1 + 1 / cones.longest_step(centre, centre, zero, z, 2.0)) * centre
    return point


def warm(embedding: Embedding, kkt: KKT, x: Floats, z: Floats) -> Point:
    """An earlier solution, moved back towards the central path.

    It is mixed with a little of the cold start. Where changed data leave a cone violated, it is
    first projected, or else moved along the centre as far as that takes.
    """
    form, cones, point = embedding.form, embedding.cones, leaning(embedding, kkt)
    s, z, zero = form.h - form.G.times(x), z.copy(), np.zeros(len(z))
    s[: form.equalities] = 0
    if cones.splittable:
        cones.split(s, zero.copy())
        cones.split(zero, z)
    elif cones.scale(point.s, point.z, 1.0):
        s += 1.5 / cones.longest_step(point.s, point.z, s, zero, 1e12) * point.s
        z += 1.5 / cones.longest_step(point.s, point.z, zero, z, 1e12) * point.z
    point.x[:] = (1 - COLD_SHARE) * x
    point.s[:] += (1 - COLD_SHARE) * (s - point.s)
    point.z[:] += (1 - COLD_SHARE) * (z - point.z)
    point.kappa = dot(point.s, point.z) / cones.degree if cones.degree else COLD_SHARE
    return point


STARTS = {"leaning": leaning, "central": central, "mehrotra": mehrotra}
