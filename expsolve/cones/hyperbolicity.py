"""Hyperbolicity cones, with the barrier `-log p`. Each is a dense block, worked on by NumPy."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base.arrays import Floats
from ..domain import Cones
from ..hyperbolic.barrier import centre, conjugate
from ..hyperbolic.polynomials import Expansion, Hyperbolic
from ._family import Family, band_correction

MOST_LEGS = 8
SIMPSON = ((0.0, 1 / 6), (0.5, 4 / 6), (1.0, 1 / 6))


class Hyperbolicity(Family):
    def __init__(self, cones: Cones, scaling: str) -> None:
        polynomials = cones.polynomial_of_each()
        self._cones = [_Cone(p, scaling) for p in polynomials]
        super().__init__(len(cones.members), sum(p.degree for p in polynomials), cones.sizes)
        self.symmetric = self.splittable = False
        self._cuts = cones.starts[1:-1]
        self.primal_dual = scaling not in ("primal", "dual")

    def _each(self, *vectors: Floats) -> Iterator[tuple[Any, ...]]:
        """Each cone, with its part of each vector."""
        return zip(self._cones, *(np.split(v, self._cuts) for v in vectors), strict=True)

    def centre(self, out: Floats) -> None:
        out[:] = np.concatenate([centre(cone.p) for cone in self._cones])

    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        for cone, own_s, own_z, own_shadow, own_image in self._each(s, z, shadow, image):
            try:
                if not cone.scale(own_s, own_z, mu):
                    return False
            except (ArithmeticError, np.linalg.LinAlgError):
                return False
            own_shadow[:], own_image[:] = cone.shadow, cone.scaling_times(own_z)
        self.factors[:] = np.concatenate([cone.W.ravel() for cone in self._cones])
        return True

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        for cone, own_s, own_z, own_ds, own_dz in self._each(s, z, ds, dz):
            limit = cone.dual_step(own_z, own_dz, cone.primal_step(own_s, own_ds, limit))
        return limit

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        for cone, own_ds, own_dz, own in self._each(ds, dz, out):
            own[:] = cone.second_order(own_ds, own_dz)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: tuple[float, float], out: Floats
    ) -> None:
        for cone, own_s, own_z, move, dual_move, own in self._each(s, z, ds, dz, out):
            trial, dual_trial = own_s + move, own_z + dual_move
            mu = trial @ dual_trial / cone.p.degree
            own[:] = band_correction(mu, *band) * cone.shadow
            if mu < band[0] or not cone.holds(trial, dual_trial):
                own += mu * cone.shadow - trial - cone.scaling_times(dual_move)
                own -= cone.second_order(move, dual_move)

    def shadow_of_s(self, s: Floats) -> Floats:
        return np.concatenate([cone.p.expand(own).shadow for cone, own in self._each(s)])

    def shadow_of_z(self, z: Floats) -> Floats:
        return np.concatenate(
            [conjugate(cone.p, own, cone.guess)[1] for cone, own in self._each(z)]
        )

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        return np.concatenate([k.p.expand(x).hessian_solve(own) for k, x, own in self._each(s, v)])

    def barrier(self, s: Floats, z: Floats) -> float:
        return sum(cone.barrier(own_s, own_z) for cone, own_s, own_z in self._each(s, z))


class _Cone:
    local: Expansion  # at `s`
    s: Floats
    shadow: Floats
    W: Floats

    def __init__(self, p: Hyperbolic, scaling: str) -> None:
        self.p, self._scaling = p, scaling
        self.guess = p.direction  # the last shadow of z, from which Newton's method finds the next

    def holds(self, s: Floats, z: Floats) -> bool:
        return self.p.barrier(s) < math.inf and conjugate(self.p, z, self.guess, 0.9)[0]

    def scale(self, s: Floats, z: Floats, mu: float) -> bool:
        inside, shadow = conjugate(self.p, z, self.guess)
        if not (inside and self.p.barrier(s) < math.inf):
            return False
        self.s, self.local, self.shadow, self.guess = s.copy(), self.p.expand(s), shadow, shadow
        if self._scaling == "primal":
            self.shadow, self.W = s / mu, self.local.inverse_root / mu**0.5
        elif self._scaling == "dual":
            self.W = self.p.expand(shadow).inverse_root * mu**0.5
        else:
            self._scale_primal_dual(z)
        return True

    def _scale_primal_dual(self, z: Floats) -> None:
        """The update (2.11), in coordinates where `mu F''(s)` is the identity and mu is 1."""
        p, (z_shadow, root, back) = self.p, self.local
        mu = (z_shadow @ back) @ (z @ back) / p.degree

        def hessian(x: Floats) -> Floats:
            factor = p.expand(x).root @ back
            return factor.T @ factor

        inverse: Floats = np.eye(len(z))  # of H, before the update
        if self._scaling == "midpoint":
            inverse = hessian(mu * conjugate(p, (z + mu * z_shadow) / 2, self.shadow)[1])
        elif self._scaling == "integral":
            terms = [w * hessian((1 - t) * self.s + t * mu * self.shadow) for t, w in SIMPSON]
            inverse = np.sum(terms, axis=0)
        s, z, shadow = z_shadow @ back, z @ back / mu, mu * root @ self.shadow
        delta_s, delta_z = s * (shadow @ z) / (s @ z) - shadow, z - s * (s @ z) / (s @ s)
        for source, target in ((s, z), (delta_s, delta_z)):
            if source @ target > 1e-10:  # on the central path the second update is 0 / 0
                old = inverse @ source
                inverse = inverse + np.outer(target, target) / (source @ target)
                inverse -= np.outer(old, old) / (source @ old)
        self.W = back @ np.linalg.inv(np.linalg.cholesky(inverse)).T / mu**0.5

    def scaling_times(self, v: Floats) -> Floats:
        return self.W @ (v @ self.W)

    def second_order(self, ds: Floats, dz: Floats) -> Floats:
        """`-H F'''(s)[ds, F''(s)^-1 dz] / 2`, by a central difference of Hessians."""
        length, v = float(np.linalg.norm(self.local.root @ ds)), self.local.hessian_solve(dz)
        if not 0 < length < math.inf:
            return 0 * ds
        try:
            ahead, behind = (self.p.expand(self.s + t / length * ds).root for t in (0.01, -0.01))
        except ArithmeticError:
            return 0 * ds
        return self.scaling_times(behind @ v @ behind - ahead @ v @ ahead) * length / 0.04

    def primal_step(self, s: Floats, ds: Floats, limit: float) -> float:
        inside, trial = 0.0, limit
        while limit - inside > 1e-4 * limit > 1e-30:
            inside, limit = (
                (trial, limit) if self.p.barrier(s + trial * ds) < math.inf else (inside, trial)
            )
            trial = (inside + limit) / 2
        return inside

    def dual_step(self, z: Floats, dz: Floats, limit: float) -> float:
        """A step that is safe, and on a symmetric cone the longest (Myklebust, 4.4).

        The Hessian at an interior point, such as z's shadow, takes the whole cone into its dual.
        A start looks beyond a whole step, and for it the search goes on from most of the way.
        """
        done, reach, shadow = 0.0, 0.0, self.guess
        for _ in range(MOST_LEGS):
            inside, shadow = conjugate(self.p, z + done * dz, shadow, 1e-2)
            if not inside:
                break
            solve = self.p.expand(shadow).hessian_solve
            leg = self.primal_step(solve(z + done * dz), solve(dz), limit - done)
            done, reach = done + 0.9 * leg, max(done + leg, reach)
            if not 1 < reach < 0.99 * limit:
                break
        return reach

    def barrier(self, s: Floats, z: Floats) -> float:
        if (value := self.p.barrier(s)) == math.inf:
            return math.inf
        inside, shadow = conjugate(self.p, z, self.guess, 1e-6)
        return value - self.p.barrier(shadow) if inside else math.inf
