"""Each method solves the examples, and keeps its own guarantee along its iterates."""

from itertools import pairwise

import numpy as np
import pytest
import scipy.linalg
from command import ROOT
from examples import EXAMPLES, PROBLEMS
from plain_newton import embedding_at_a_random_point, flat

import expsolve
from expsolve import Cone, InputError, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.chain import Presolved
from expsolve.settings import CHOICES, Settings
from expsolve.solver.driver import Driver
from expsolve.solver.methods import (
    mizuno_todd_ye,
    potential_reduction,
    predictor_corrector,
    short_step,
)

BECK = ROOT.parent / "shared/corpus/exp/beck751.cbf.gz"
NAMED = [{name: value} for name, values in CHOICES.items() for value in values[1:]]
NAMED += [{"method": "ecos-exp", "embedding": "full"}, {"scaling": "dual", "init": "mehrotra"}]


@pytest.mark.parametrize("settings", NAMED, ids=str)
def test_every_named_value_is_obeyed_and_answers_the_examples(settings):
    cases = EXAMPLES + [(BECK, "optimal", 7.500952152)] * BECK.exists()
    for path, status, objective in cases:
        result = expsolve.solve(expsolve.read(path), **settings)
        assert result.status == status, path.name
        assert result.objective == (objective and pytest.approx(objective, rel=1e-6, abs=1e-6))
        assert settings.items() <= result.settings.items()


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


def walk(measure, **named):
    """`measure(driver, step)` at each iterate of a problem with every cone, to mu = 1e-6."""
    rng = np.random.default_rng(0)
    cones = [Cone("L+", 2), Cone("Q", 3), Cone("EXP"), Cone("POW", 3, (1, 3)), Cone("PSD", 2)]
    inside = np.array([1, 1, 2, 1, 0, 1.3, 0.8, -0.8, 1, 1, 0, 1, 0, 1])
    A = rng.normal(size=(len(inside), 5))
    problem = Problem(inside @ A, A, inside + A @ rng.normal(size=5), rows=cones)
    settings = Settings(**named)
    driver = Driver(Presolved(Plain.of(problem), settings).form, settings)
    found = [measure(driver, driver.start()[0])]
    while driver.embedding.mu > 1e-6:
        step = driver.step()[0]
        assert step.length > 0
        found.append(measure(driver, step))
    return np.array(found).T, driver.embedding.degree


def omega(driver):
    return driver.embedding.proximity(driver.embedding.point)


@pytest.mark.parametrize("method", CHOICES["method"])
def test_on_the_full_embedding_the_gap_and_the_residuals_are_proportional_to_theta(method):
    def measure(driver, step):
        embedding, point = driver.embedding, driver.embedding.point
        gap = point.s @ point.z + point.tau * point.kappa
        return np.r_[gap, embedding.rx, embedding.rz] / point.theta

    ratios, _ = walk(measure, method=method, embedding="full")
    assert ratios[0] == pytest.approx(ratios[0, 0], rel=1e-5)
    assert abs(ratios[1:] - ratios[1:, :1]).max() <= 1e-2 * abs(ratios[1:, 0]).max()


@pytest.mark.parametrize("embedding", ["simplified", "full"])
def test_ecos_exp_stays_in_its_neighbourhood(embedding):
    (omegas,), _ = walk(lambda driver, _: [omega(driver)], method="ecos-exp", embedding=embedding)
    assert omegas[0] == pytest.approx(0, abs=1e-12)
    assert 0.5 < omegas.max() <= 1


def test_predictor_corrector_keeps_its_thresholds():
    (omegas, sigmas, lengths), nu = walk(
        lambda driver, step: [omega(driver), step.sigma, step.length], method="predictor-corrector"
    )
    assert pytest.approx((0.015655, 0.026856), abs=1e-6) == (
        predictor_corrector.INNER,
        predictor_corrector.OUTER,
    )
    assert omegas.max() <= predictor_corrector.OUTER
    assert (np.diff(omegas)[sigmas[1:] == 1] <= -0.001).all()
    assert lengths[1:][sigmas[1:] == 0].min() > 0.05 / nu**0.5


def test_mizuno_todd_ye_alternates_within_its_proven_bounds():
    (distances, sigmas, lengths), nu = walk(
        lambda driver, step: [driver.method.distance(driver.embedding.point), *step[1::-1]],
        method="mizuno-todd-ye",
    )
    predicted, centred = (np.flatnonzero(sigmas[1:] == sigma) + 1 for sigma in (0, 1))
    assert distances.max() <= mizuno_todd_ye.OUTER
    assert lengths[predicted].min() >= 0.047464 / nu**0.5
    assert (lengths[centred] == 1).all()
    assert distances[centred].max() <= 0.007533


def test_short_step_shrinks_mu_at_the_proven_rate():
    def measure(driver, step):
        target = driver.method.target if step.length else 1.0
        return target, driver.method.distance(driver.embedding.point, target)

    (targets, distances), nu = walk(measure, method="short-step")
    assert distances.max() <= 35 / 36 * short_step.RADIUS
    proven = 1 - 1 / (35 * nu**0.5 / short_step.RADIUS + 36)
    assert all(after <= proven * before for before, after in pairwise(targets))


def test_the_potential_falls_by_the_proven_amount():
    (potentials, decrements), _ = walk(
        lambda driver, _: [
            driver.embedding.potential(driver.embedding.point),
            driver.method.decrement,
        ],
        method="potential-reduction",
    )
    lam, share = decrements[1:], potential_reduction.ARMIJO * potential_reduction.SHRINK
    assert lam.min() > 0.5
    assert (np.diff(potentials) <= -share * lam**2 / (1 + lam)).all()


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
