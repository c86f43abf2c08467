"""Starts, correctors and units, each against a plain computation of what it must do."""

import numpy as np
import pytest
import scipy.linalg
from plain_newton import embedding_at_a_random_point
from plain_path import DUAL_EXPONENTIAL, PIECES, SYMMETRIC, Walk, flat, problem_with

import expsolve
from expsolve import Cone, Problem
from expsolve.check._plain import Plain
from expsolve.newton import reuse
from expsolve.newton.kkt import KKT
from expsolve.presolve.chain import Presolved
from expsolve.settings import Settings
from expsolve.solver.driver import Driver

ACCURACY = 1e-3  # to which the solver refines a direction


def started(problem, **named):
    settings = Settings(presolve=False, **named)
    driver = Driver(Presolved(Plain.of(problem), settings).form, settings)
    driver.start()
    return driver.embedding


@pytest.mark.parametrize("named", [{"init": "mehrotra"}, {"method": "ecos"}], ids=str)
def test_the_least_norm_start_has_a_least_eigenvalue_of_one(named):
    walk = Walk(SYMMETRIC, **named)
    point, G, centre = walk.start, walk.form.G.scipy().toarray(), np.r_[[1] * 8, 0, 0, 1, 0, 1]
    x = np.linalg.solve(G.T @ G, G.T @ walk.form.h - walk.form.c)  # of c'x + |s|^2 / 2

    def inside(v):
        matrix = [[v[10], v[11] / 2**0.5], [v[11] / 2**0.5, v[12]]]
        least = min(*v[:7], v[7] - np.hypot(*v[8:10]), np.linalg.eigvalsh(matrix)[0])
        return v + (1 - least) * centre

    s = walk.form.h - G @ x
    assert flat(point) == pytest.approx(np.r_[x, inside(s), 1, inside(-s), 1], abs=1e-4)


def test_the_central_start_is_its_own_shadow():
    walk = Walk(init="central")
    assert not walk.start.x.any()
    for case, s, z in walk.each(walk.start):
        assert z == pytest.approx(s) == -case.gradient(s).astype(float)


def test_the_leaning_start_is_central_and_agrees_with_a_small_constant():
    rows = {"rows": [Cone("EXP")], "A": [[0, 0], [1, 0], [0, 1]], "b": [1e-3, 0, 0]}
    leaning, central = (
        started(Problem([1, -1], **rows), init=init, equilibrate="none").point
        for init in ("leaning", "central")
    )
    assert leaning.s[0] == pytest.approx(1e-3 * central.s[0])
    assert leaning.z == pytest.approx(-PIECES["EXP"][0].gradient(leaning.s).astype(float))


def directions(walk, point, sigma, corrects):
    """The affine one and the combined one, on an orthant and at most one exponential cone."""
    s, z, mu = np.append(point.s, point.tau), np.append(point.z, point.kappa), walk.mu(point)
    H, pull, linear = np.diag(s / z), 1 / z, np.ones(len(s), bool)
    if len(s) > 8:
        linear[7:10], pull[7:10] = False, -DUAL_EXPONENTIAL.gradient(z[7:10])
        H[7:10, 7:10] = mu * DUAL_EXPONENTIAL.hessian(z[7:10])
    affine = walk.direction(point, 0, H, pull)
    ds, dz = np.split(affine[len(point.x) :], 2)
    return affine, walk.direction(point, sigma, H, pull, corrects * linear * ds * dz / z)


def longest(point, direction):
    signed, change = flat(point)[len(point.x) :], direction[len(point.x) :]
    return 1 / max(1, (-change / signed).max())


def assert_went(stride, direction):
    moved = (flat(stride.after) - flat(stride.before)) / stride.length
    assert moved == pytest.approx(direction, abs=ACCURACY * abs(direction).max())


def test_ecos_is_algorithm_5():
    walk = Walk(["L+"], method="ecos")
    for stride in walk.strides:
        affine, combined = directions(walk, stride.before, stride.sigma, corrects=True)
        assert stride.sigma == pytest.approx(
            (1 - longest(stride.before, affine)) ** 3, abs=ACCURACY
        )
        assert stride.length == pytest.approx(0.98 * longest(stride.before, combined), rel=ACCURACY)
        assert_went(stride, combined)


def test_ecos_shrinks_the_residuals_and_the_gap_alike_on_every_symmetric_cone():
    walk = Walk(SYMMETRIC, method="ecos")
    for before, after, length, sigma in walk.strides:
        left, residuals = 1 - length * (1 - sigma), walk.residuals(before)
        assert walk.residuals(after) == pytest.approx(
            left * residuals, abs=ACCURACY * abs(residuals).max()
        )
        assert walk.mu(after) == pytest.approx(left * walk.mu(before), rel=ACCURACY)
        assert walk.products(after).min() > 0


def test_ecos_exp_corrects_the_symmetric_entries_and_tau_and_no_other():
    walk = Walk(["L+", "EXP"], method="ecos-exp")
    for stride in walk.strides[:8]:
        assert_went(stride, directions(walk, stride.before, stride.sigma, corrects=True)[1])


@pytest.mark.parametrize("corrector", ["none", "second-order"])
def test_the_default_method_takes_the_corrector_that_is_named(corrector):
    walk = Walk(["L+"], corrector=corrector, embedding="simplified")
    together = [stride for stride in walk.strides if stride.length >= 0.9]  # both sides alike
    assert together
    for stride in together:
        assert_went(stride, directions(walk, stride.before, stride.sigma, corrector != "none")[1])


def test_multiple_correctors_lengthen_the_first_step():
    single, multiple = (Walk(corrector=name).strides[0] for name in ("second-order", "multiple"))
    assert multiple.sigma == single.sigma
    assert multiple.length > single.length


class TestEquilibration:
    """Of a matrix of signs, in uneven units."""

    rng = np.random.default_rng(0)
    signs = rng.choice([-1.0, 1.0], (6, 4))
    rows, columns = 10.0 ** rng.integers(-3, 4, (6, 1)), 10.0 ** rng.integers(-3, 4, 4)

    def sizes(self, name, matrix):
        A = self.rows * matrix * self.columns
        problem = Problem(np.ones(4), A, self.rows[:, 0], rows=[Cone("L+", 6)])
        return abs(started(problem, equilibrate=name).form.G.scipy().toarray())

    @pytest.mark.parametrize("name", ["geometric", "log-ruiz"])
    def test_the_units_are_undone(self, name):
        assert self.sizes(name, self.signs) == pytest.approx(np.ones((6, 4)), rel=1e-3)

    def test_geometric_means_are_those_of_gmscale(self):
        matrix = self.signs * np.random.default_rng(1).lognormal(size=(6, 4))
        M, spread = abs(np.column_stack([self.rows * matrix * self.columns, self.rows])), np.inf
        for _ in range(10):
            M /= np.sqrt(M.max(axis=1) * M.min(axis=1))[:, None]
            M /= np.sqrt(M.max(axis=0) * M.min(axis=0))
            before, spread = spread, (M.max(axis=0) / M.min(axis=0)).max()
            if spread >= 0.9 * before:
                break
        # Every scaling ends by bringing down the rows whose constants are large.
        ratios = self.sizes("geometric", matrix) / (M / M.max(axis=0))[:, :-1]
        assert ratios == pytest.approx(ratios[:, :1] * np.ones(4))
        assert ratios.max() == pytest.approx(1)

    def test_ruiz_brings_the_largest_entries_to_one(self):
        sizes = self.sizes("ruiz", self.signs)
        assert np.r_[sizes.max(axis=0), sizes.max(axis=1)] == pytest.approx(1, rel=0.05)

    def test_none_leaves_them(self):
        assert self.sizes("none", self.signs) == pytest.approx(self.rows * self.columns)


class TestReuse:
    @pytest.mark.parametrize("extra", ["plain", "quadratic"])
    def test_old_factors_solve_the_present_system(self, extra):
        at = embedding_at_a_random_point(np.random.default_rng(0), "primal-dual", extra)
        reused = reuse.ReusedFactors(KKT(at.form, at.cones).factors, at.cones, price=100)
        fresh, (rhs, found, exact) = KKT(at.form, at.cones), (at.point.copy() for _ in range(3))
        assert at.cones.scale(at.cones.centre(), at.cones.centre(), 1.0)
        assert reused.factor_around(1.0)
        assert at.cones.scale(at.point.s, at.point.z, at.mu)
        assert reused.factor_around(1.0) and fresh.factor(1.0)
        fresh.solve(rhs, exact)
        reused.solve_inner(rhs, found)
        assert scipy.linalg.norm(found.all - exact.all) > 1e-2 * scipy.linalg.norm(exact.all)
        for count in range(100):  # until the conjugate gradients have cost as much as new factors
            reused.solve_around(rhs, found)
            assert found.all == pytest.approx(exact.all, abs=1e-4 * abs(exact.all).max())
            assert count or reused.made == 1
        assert reused.made == 2

    def test_the_steps_are_the_same_with_fewer_factorizations(self, monkeypatch):
        made, build = [], reuse.ReusedFactors
        monkeypatch.setattr(
            reuse, "ReusedFactors", lambda *given: made.append(build(*given[:2], 200)) or made[-1]
        )
        problem = problem_with(["L+", "Q", "EXP"])
        plain, reusing = (
            expsolve.solve(problem, method="predictor-corrector", reuse_factors=flag)
            for flag in (False, True)
        )
        assert reusing.status == "optimal"
        assert [line.mu for line in reusing.log[:20]] == pytest.approx(
            [line.mu for line in plain.log[:20]], rel=1e-3
        )
        assert made[0].made < reusing.iterations / 2
