"""One test of every cone against its plainly written barrier, in the barrier's own norm."""

import numpy as np
import pytest
from barriers import CASES, mp, scaling_matrix, solve

from expsolve import Domain
from expsolve.cones.one_sided import one_sided_product

# The distance from the boundary, the size of the explicit side's point, and mu.
PLACES = [(0.3, 1.0, 1.0), (1e-7, 1.0, 1e-7), (0.3, 1e14, 1e-9), (1e-5, 1e-12, 1e10)]


class Scene:
    """A cone scaled at a pair of points, `own` on the explicit side and `other` opposite it."""

    def __init__(self, case, distance, size, mu, off_path):
        self.case, self.cones, self.mu = case, case.product(), mu
        self.rng = np.random.default_rng(0)
        self.tolerance = 2e-13 / distance
        self.own = size * self._near_boundary(distance)
        self.hessian = case.hessian(self.own)
        root = mp.cholesky(mp.matrix(((self.hessian + self.hessian.T) / 2).tolist()))
        self._root = np.array(root.T.tolist())
        self.twin = self.own + off_path * self.unit()  # other is mu times its shadow
        self.other = (-mu * case.gradient(self.twin)).astype(float)
        self.s, self.z = self.ordered(self.own, self.other)
        assert self.cones.scale(self.s, self.z, mu)
        self.H = scaling_matrix(self.cones.families[0][0])

    def ordered(self, own, other):
        return (other, own) if self.case.scaling == "dual" else (own, other)

    def _near_boundary(self, distance):
        centre = self.cones.centre()
        outward = self.rng.normal(size=len(centre))
        outward -= centre * (outward @ centre) / (centre @ centre)
        inside, outside = 0.0, 1e6
        for _ in range(80):
            middle = (inside + outside) / 2
            if self.case.contains(centre + middle * outward):
                inside = middle
            else:
                outside = middle
        return centre + inside * (1 - distance) * outward

    def unit(self):
        """A random direction of local length 1 on the explicit side."""
        v = self.rng.normal(size=len(self.own))
        return solve(self._root, v / np.linalg.norm(v)).astype(float)

    def directions(self):
        return self.ordered(self.unit(), (self.mu * self.hessian @ self.unit()).astype(float))

    def assert_same_s(self, found, expected):
        error = found - expected
        if self.case.scaling == "dual":
            error = solve(self.hessian, error) / self.mu
        assert mp.sqrt(error @ self.hessian @ error) <= self.tolerance


every_cone = pytest.mark.parametrize("case", CASES, ids=str)
every_place = pytest.mark.parametrize("place", PLACES)


@every_cone
def test_the_centre_is_its_own_shadow(case):
    centre = case.product().centre()
    assert -case.gradient(centre).astype(float) == pytest.approx(centre, abs=1e-14)
    assert centre @ centre == pytest.approx(case.product().degree)


@every_cone
@every_place
def test_shadow_scaling_and_barrier_off_the_path(case, place):
    scene = Scene(case, *place, off_path=0.6)
    cones, s, z, mu = scene.cones, scene.s, scene.z, scene.mu
    scene.assert_same_s(cones.image, scene.H @ z)
    if case.scaling == "dual":
        scene.assert_same_s(mu * cones.shadow, -mu * case.gradient(z))
        dz = scene.unit()
        scene.assert_same_s(scene.H @ dz, mu * scene.hessian @ dz)
    else:
        scene.assert_same_s(mu * cones.shadow, scene.twin)
        scene.assert_same_s(scene.H @ z, s)
        scene.assert_same_s(scene.H @ (-mu * case.gradient(s)), scene.twin)
    expected = case.value(scene.own) - case.value(scene.twin) - cones.degree * mp.log(mu)
    assert abs(cones.barrier(s, z) - expected) <= scene.tolerance


@every_cone
@every_place
def test_second_and_third_derivatives_on_the_path(case, place):
    scene = Scene(case, *place, off_path=0.0)
    ds, dz = scene.directions()
    found = np.empty_like(ds)
    scene.cones.second_order(ds, dz, found)
    own, other = scene.ordered(ds, dz)
    expected = -case.gradient(scene.own, own, solve(scene.hessian, other)) / 2
    if case.scaling != "dual":
        scene.assert_same_s(scene.H @ dz, solve(scene.hessian, dz) / scene.mu)
        expected = scene.H @ expected
    scene.assert_same_s(found, expected)


@every_cone
@every_place
def test_the_longest_step_ends_on_the_boundary(case, place):
    scene = Scene(case, *place, off_path=0.6)
    cones, s, z = scene.cones, scene.s, scene.z
    for inward in (1.1, 1.1, 3.0):
        ds, dz = scene.directions()
        for move in ((ds - inward * s, 0 * dz), (0 * ds, dz - inward * z)):
            step = cones.longest_step(s, z, *move, 100.0)
            short, long = ([s + t * move[0], z + t * move[1]] for t in (0.999 * step, 1.001 * step))
            assert np.isfinite(cones.barrier(*short))
            assert cones.barrier(*long) == np.inf
            assert case.contains(scene.ordered(*short)[0])
    assert not cones.scale(*long, scene.mu)


@every_cone
def test_recentring_corrects_only_outliers(case):
    scene = Scene(case, 0.3, 1.0, 1.0, off_path=0.0)
    cones, s, z, zero = scene.cones, scene.s, scene.z, np.zeros_like(scene.s)
    change = np.empty_like(s)
    # A product far above the band is lowered by no more than the band's top.
    for band, expected in {(0.1, 10): 0, (3, 10): 2, (0.1, 0.75): -0.25, (0.1, 0.2): -0.2}.items():
        cones.recentre(s, z, zero, zero, 1, *band, change)
        assert change == pytest.approx(expected * s, abs=1e-11)


@pytest.mark.parametrize("case", [case for case in CASES if case.scaling == "primal-dual"], ids=str)
@pytest.mark.parametrize("side", ["primal", "conjugate"])
def test_one_sided_scalings_are_the_hessians(case, side):
    scene = Scene(case, 0.01, 3.0, 0.5, off_path=0.6)
    linear = case.cone.size if case.cone.name == "L+" else 0
    cones = one_sided_product(0, linear, Domain.product([case.cone]).cones, side)
    assert cones.scale(scene.s, scene.z, scene.mu)
    # The conjugate's Hessian at z is the inverse of the Hessian at the shadow, twin / mu.
    hessian = scene.hessian if side == "primal" else case.hessian(scene.twin)
    dz = scene.directions()[1]
    scene.assert_same_s(scaling_matrix(cones.families[0][0]) @ dz, solve(hessian, dz) / scene.mu)
    scene.assert_same_s(cones.image, solve(hessian, scene.z) / scene.mu)


@pytest.mark.parametrize(
    "case", [c for c in CASES if c.scaling in ("midpoint", "integral")], ids=str
)
def test_midpoint_and_integral_scalings_are_their_definitions(case):
    """The secant equations leave one direction free: the one orthogonal to z and its like."""
    scene = Scene(case, 0.3, 1.0, 1.0, off_path=0.3)
    s, z, mu = scene.s, scene.z, scene.s @ scene.z / 3
    z_shadow = -case.gradient(s).astype(float)
    if case.scaling == "midpoint":
        x = scene.cones.families[0][0].shadow_of_z((z + mu * z_shadow) / 2)
        assert -case.gradient(x).astype(float) == pytest.approx((z + mu * z_shadow) / 2)
        inverse = case.hessian(x).astype(float) / mu
    else:
        nodes, weights = np.polynomial.legendre.leggauss(8)
        points = [s + (t + 1) / 2 * (mu * scene.twin - s) for t in nodes]
        inverse = mu * sum(w / 2 * case.hessian(x) for w, x in zip(weights, points, strict=True))
    free = np.cross(z, z_shadow)
    found = free @ solve(scene.H, free)
    assert float(found) == pytest.approx(float(free @ inverse @ free), rel=1e-5)
