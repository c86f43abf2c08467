"""Each method solves the examples, and keeps its own guarantee along its iterates."""

from itertools import pairwise

import numpy as np
import pytest
import scipy.linalg
from command import ROOT
from examples import EXAMPLES, PROBLEMS
from plain_newton import embedding_at_a_random_point, flat
from plain_path import PIECES, SYMMETRIC, Walk, problem_with
from plain_path import flat as sides

import expsolve
from expsolve import Cone, InputError, Problem
from expsolve.settings import CHOICES, Settings
from expsolve.solver.driver import Driver

BECK = ROOT.parent / "shared/corpus/exp/beck751.cbf.gz"
NAMED = [{name: value} for name, values in CHOICES.items() for value in values[1:]]
NAMED += [{"method": "ecos-exp", "embedding": "full"}, {"scaling": "dual", "init": "mehrotra"}]
NAMED += [{"reuse_factors": True}]
TAKES = {"ecos": SYMMETRIC, "long-step": SYMMETRIC, "affine-scaling": ["L+"]}


@pytest.mark.parametrize("settings", NAMED, ids=str)
def test_every_named_value_is_recorded_and_answers_the_examples(settings):
    cases = EXAMPLES + [(BECK, "optimal", 7.500952152)] * BECK.exists()
    if settings.get("method") in TAKES:
        stems = ["production_lp"] + ["least_squares", "portfolio"] * (
            "Q" in TAKES[settings["method"]]
        )
        cases = [example for example in EXAMPLES if example.path.stem in stems]
        assert len(cases) == len(stems)
    for path, status, objective in cases:
        result = expsolve.solve(expsolve.read(path), **settings)
        assert result.status == status, path.name
        assert result.objective == (objective and pytest.approx(objective, rel=1e-6, abs=1e-6))
        assert settings.items() <= result.settings.items()


@pytest.mark.parametrize("method", TAKES)
def test_a_method_gives_certificates_and_refuses_the_cones_that_it_is_not_for(method):
    for c, row, status in (([1, 1], [1, 1], "primal"), ([-1, 0], [1, -1], "dual")):
        problem = Problem(c, [row], [1], variables=[Cone("L+", 2)])
        assert (
            expsolve.solve(problem, method=method, presolve=False).status == f"{status}_infeasible"
        )
    for name in set(PIECES) - set(TAKES[method]):
        with pytest.raises(InputError, match=f"method {method} is defined only for linear"):
            expsolve.solve(problem_with(["L+", name]), method=method)


def test_the_result_records_what_auto_stood_for():
    settings = expsolve.solve(expsolve.read(PROBLEMS / "entropy.cbf"), method="short-step").settings
    assert (settings["embedding"], settings["scaling"]) == ("full", "primal")
    assert "auto" not in settings.values()


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"method": "short-step", "embedding": "simplified"}, "feasible iterates"),
        ({"method": "ecos-exp", "scaling": "primal-dual"}, "defined by its scaling"),
        ({"method": "mizuno-todd-ye", "init": "mehrotra"}, "start on the central path"),
        ({"method": "potential-reduction", "corrector": "multiple"}, "defined by its directions"),
        ({"embedding": "full"}, "linear objectives"),
    ],
)
def test_a_senseless_combination_is_refused_with_the_reason(settings, reason):
    with pytest.raises(InputError, match=reason):
        expsolve.solve(Problem([1.0, 1], [[1, 2]], Q=np.eye(2), rows=[Cone("L+", 1)]), **settings)


@pytest.mark.parametrize("method", CHOICES["method"])
def test_on_the_full_embedding_the_gap_and_the_residuals_are_proportional_to_theta(method):
    walk = Walk(TAKES.get(method, tuple(PIECES)), method=method, embedding="full")
    first = walk.residuals(walk.start)
    for _, point, *_ in walk.strides:
        assert walk.mu(point) / point.theta == pytest.approx(walk.mu(walk.start), rel=1e-5)
        assert abs(walk.residuals(point) / point.theta - first).max() <= 1e-2 * abs(first).max()


@pytest.mark.parametrize("embedding", ["simplified", "full"])
def test_ecos_exp_stays_in_its_neighbourhood(embedding):
    walk = Walk([*SYMMETRIC[:2], "EXP"], method="ecos-exp", embedding=embedding)
    assert walk.omega(walk.start, dual=True) == pytest.approx(0, abs=1e-9)
    assert 0.5 < max(walk.omega(stride.after, dual=True) for stride in walk.some(6)) <= 1


def test_predictor_corrector_keeps_its_thresholds():
    walk = Walk(method="predictor-corrector")
    for before, after, length, sigma in walk.some(5):
        first, then = walk.omega(before), walk.omega(after)
        assert (sigma == 0) == (first < 0.015655)
        assert then <= (first - 0.001 if sigma else 0.026856)
        assert sigma or length > 0.05 / walk.nu**0.5


def test_mizuno_todd_ye_alternates_within_its_proven_bounds():
    walk = Walk(method="mizuno-todd-ye")
    assert {stride.sigma for stride in walk.some()} == {0, 1}
    distances = [walk.dual_distance(stride.after) for stride in walk.some()]
    assert 0.6 / 50 < max(distances) <= 1 / 50
    for (_, _, length, sigma), distance in zip(walk.some(), distances, strict=True):
        if sigma:
            assert length == 1 and distance <= 0.007533
        else:
            assert length >= 0.047464 / walk.nu**0.5


def test_short_step_shrinks_mu_at_the_proven_rate():
    walk = Walk(method="short-step")
    targets = [sigma * walk.mu(before) for before, _, _, sigma in walk.strides]
    proven = 1 - 1 / (35 * walk.nu**0.5 / 0.19 + 36)
    assert all(after <= proven * before for before, after in pairwise(targets))
    for before, after, _, sigma in walk.some():
        assert walk.eta(before, sigma * walk.mu(before)) == pytest.approx(0.19, rel=1e-4)
        assert walk.eta(after, sigma * walk.mu(before)) <= 35 / 36 * 0.19


def test_the_continuous_short_step_keeps_its_distance_and_its_rate():
    walk, p = Walk(method="short-step-continuous"), 0.19 / 2
    rho = walk.nu + p * walk.nu**0.5
    for before, after, length, _ in walk.strides:  # Lemma 6.3.2
        fall = (1 - walk.mu(after) / walk.mu(before)) / length * rho
        assert length >= 1 / 4
        assert (1 - 1e-6) * p * walk.nu**0.5 <= fall <= p * walk.nu**0.5 + 0.19**2
    for _, after, *_ in walk.some():
        assert p <= walk.eta(after, walk.mu(after) * walk.nu / rho) <= 0.19


@pytest.mark.parametrize("names", [["L+"], SYMMETRIC])
def test_long_step_stays_in_the_wide_neighbourhood_and_cuts_mu_only_near_the_path(names):
    walk, target = Walk(names, method="long-step"), 1.0
    for before, after, length, sigma in walk.strides:
        v = np.sqrt(walk.products(before) / target)
        halved = np.r_[np.ones(7), [0.5, 0.5, 1, 1] * (len(names) > 1), 1]  # the Lorentz barrier
        if np.sqrt(halved @ (v - 1 / v) ** 2) / 2 < 0.5**0.5:
            target /= 10
        assert sigma * walk.mu(before) == pytest.approx(target, rel=1e-6)
        assert walk.products(after).min() >= 0.1 * walk.mu(after)
        # Wright, Primal-Dual Interior-Point Methods, Theorem 5.11, less one cut of the search.
        assert length >= 0.9 * 2**1.5 * 0.1 * (0.9 / 1.1) * sigma / walk.nu
    assert min(stride.length for stride in walk.strides) < 1


def test_affine_scaling_goes_two_thirds_of_the_way_along_the_projected_cost():
    walk = Walk(["L+"], method="affine-scaling")
    G, c, h = walk.form.G.scipy().toarray(), walk.form.c[:, None], walk.form.h[:, None]
    (m, n), Z, r = G.shape, np.zeros, walk.residuals(walk.start)[:, None]
    equations = np.block([
        [Z((n, n + m)), c, G.T, Z((n, 1)), -r[:n]],
        [G, np.eye(m), -h, Z((m, m + 1)), -r[n:-1]],
        [c.T, Z((1, m + 1)), h.T, 1, -r[-1:]],
        [r[:n].T, Z((1, m)), -r[-1:], -r[n:-1].T, Z((1, 2))],
    ])  # fmt: skip
    basis = scipy.linalg.null_space(equations)
    for before, after, *_ in walk.strides:
        signed = sides(before)[n:]
        scaled = basis[n:-1] / signed[:, None]
        relative = -np.linalg.pinv(scaled).T @ basis[-1]  # (1.8), for the objective theta
        expected = 1 + 2 / 3 * relative / -relative.min()
        assert sides(after)[n:] / signed == pytest.approx(expected, abs=1e-4)
        assert after.theta < before.theta


def test_the_potential_falls_by_the_proven_amount():
    """That is for a decrement of 0.5, the least that there can be."""
    walk = Walk(method="potential-reduction")
    for before, after, *_ in walk.some(6):
        fall = walk.omega(before) - walk.omega(after)
        fall += walk.nu**0.5 * np.log(walk.mu(before) / walk.mu(after))
        assert fall >= 0.25 * 0.5 * 0.5**2 / 1.5


def test_the_potential_direction_solves_the_double_size_system():
    plain = embedding_at_a_random_point(np.random.default_rng(0), "primal-dual", "plain")
    driver = Driver(plain.form, Settings(method="potential-reduction", equilibrate="none"))
    embedding, form = driver.embedding, plain.form
    embedding.move_to(plain.point)
    point, (m, n), G = plain.point, form.G.shape, form.G.scipy().toarray()
    rx, rz, rtau = embedding.rx.copy(), embedding.rz.copy(), embedding.rtau

    def inverse_hessians(of):
        for family, at in embedding.cones.families:
            where = of(family, at)
            yield np.array([family.inverse_hessian(where, e) for e in np.eye(family.size)])

    def blocks(matrices):
        return scipy.linalg.block_diag(np.zeros((form.equalities,) * 2), *matrices)

    at_s = blocks(map(np.linalg.inv, inverse_hessians(lambda family, at: point.s[at])))
    at_z = blocks(inverse_hessians(lambda family, at: family.shadow_of_z(point.z[at])))
    hessian = scipy.linalg.block_diag(0 * G.T @ G, at_z, at_s, point.tau**-2, point.kappa**-2, 0)
    partners = np.r_[np.zeros(n), point.s, point.z, point.kappa, point.tau, 0]
    partners[n + m : n + m + form.equalities] = 0
    gradient = embedding.rho / (embedding.mu * embedding.degree) * partners
    gradient -= hessian @ np.r_[flat(point), 0]
    Z, c, h = np.zeros, form.c[:, None], form.h[:, None]
    equations = np.block([
        [Z((n, n)), G.T, Z((n, m)), c, Z((n, 1)), -rx[:, None]],
        [G, Z((m, m)), np.eye(m), -h, Z((m, 1)), -rz[:, None]],
        [c.T, h.T, Z((1, m)), 0, 1, -rtau],
        [rx, -rz, Z(m), -rtau, 0, 0],
        [Z((form.equalities, n + m)), np.eye(form.equalities, m + 3)],
    ])  # fmt: skip
    basis = scipy.linalg.null_space(equations)
    expected = -basis @ np.linalg.solve(basis.T @ hessian @ basis, basis.T @ gradient)
    assert driver.step()[0].length > 0
    direction = embedding.direction
    assert np.r_[flat(direction), direction.theta] == pytest.approx(expected, abs=1e-7)
