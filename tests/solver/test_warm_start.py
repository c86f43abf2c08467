"""Beginning from an earlier solution."""

import json

import numpy as np
import pytest
import scipy.sparse as sp
from command import run
from eigenvalue_problems import least_eigenvalue_problem
from examples import EXAMPLES, PROBLEMS
from hard_problems import HARD
from planted import NAMES, planted

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.models import elementary_symmetric_cone
from expsolve.problem import QuadraticRows
from expsolve.solver.driver import Driver
from expsolve.solver.methods.method import Step


@pytest.mark.parametrize("name", ["kl-8", "chain-100", "log-det-4", "norm-by-power-cones-5"])
def test_a_small_change_takes_fewer_steps_to_the_same_answer(name):
    problem = HARD[name].build()
    earlier = expsolve.solve(problem)
    problem.b *= 1.01
    cold, warm = expsolve.solve(problem), expsolve.solve(problem, warm_start=earlier)
    assert (warm.status, warm.settings["init"]) == ("optimal", "warm")
    assert warm.objective == pytest.approx(cold.objective, rel=1e-6)
    assert warm.iterations < cold.iterations


def test_the_start_is_the_earlier_solution_in_every_example():
    problems = [expsolve.read(path) for path, status, _ in EXAMPLES if status == "optimal"]
    for problem in [*problems, least_eigenvalue_problem(np.diag(np.arange(12.0)), "substituted")]:
        earlier = expsolve.solve(problem)
        start = expsolve.solve(problem, warm_start=earlier).log[0]
        cold = expsolve.solve(problem, presolve=False).log[0]
        assert start.primal_residual <= 0.05 * max(cold.primal_residual, 0.1), problem.name
        assert start.dual_residual <= 0.05 * max(cold.dual_residual, 0.1), problem.name


def banded_matrix_inequality(order=90):
    """Which chordal decomposition splits."""
    i, j = np.tril_indices(order)
    band = np.random.default_rng(0).normal(size=len(i)) * (i - j <= 2)
    diagonal = sp.eye_array(len(i), format="csc")[:, i == j]
    return Problem(np.ones(order), diagonal, band, rows=[Cone("PSD", order)])


def matrix_on_a_face():
    i, j = np.tril_indices(5)
    c, A = np.random.default_rng(0).normal(size=15), np.array([i == j, (i == j) * (i >= 3)])
    return Problem(c, A, [-1, 0], variables=[Cone("PSD", 5)])


def within_a_ball():
    ball = QuadraticRows(*map(np.array, ([0], [0, 3], [0, 1, 2])), 2 * sp.eye_array(3).tocsr(), NO)
    return Problem([1, 2, 3], [[1, 0, 0]], rows=Domain([-np.inf], 4), quadratic_rows=ball)


def general_power_cone():
    return Problem([1, 2, 3, 1, -1], [[0, 0, 0, 1, -2]], [9], variables=[Cone("POW", 5, (1, 2, 4))])


def hyperbolicity_cone():
    cone = elementary_symmetric_cone(5, 3)
    return Problem([1, 1.2, 1.3, 0.9, 1.1], [[1, 1, 1, 1, 1]], [-1], variables=[cone])


NO = np.array([False])
FORMS = [
    banded_matrix_inequality,
    matrix_on_a_face,
    within_a_ball,
    general_power_cone,
    hyperbolicity_cone,
    *(pytest.param(lambda name=name: planted(0, [name])[0], id=name) for name in NAMES),
]


@pytest.mark.parametrize("build", FORMS)
def test_a_solution_is_carried_through_every_reformulation(build):
    problem = build()
    cold = expsolve.solve(problem)
    warm = expsolve.solve(problem, warm_start=cold)
    assert (warm.status, warm.settings["init"]) == ("optimal", "warm")
    assert warm.objective == pytest.approx(cold.objective, rel=1e-6)
    assert warm.log[0].dual_objective == pytest.approx(0.99 * cold.objective, rel=0.02)
    assert warm.log[0].dual_residual < max(cold.log[0].dual_residual / 10, 1e-9)
    assert warm.log[0].objective == pytest.approx(0.99 * cold.objective, rel=0.02)


def test_a_warm_run_in_trouble_begins_again_cold(monkeypatch):
    problem, x, _ = planted(0, NAMES)
    earlier, step = expsolve.solve(problem), Driver.step
    monkeypatch.setattr(Driver, "step", lambda d: (Step(), d._gauge()) if d.earlier else step(d))
    result = expsolve.solve(problem, warm_start=earlier)
    assert "a restart without the earlier solution" in [line.note for line in result.log]
    assert result.settings["init"] != "warm"
    assert result.primal.x == pytest.approx(x, abs=1e-7)


@pytest.mark.parametrize("size", [0, 1e-150, 1e12, 1e300])
def test_a_useless_start_still_leads_to_the_answer(size):
    problem, x, _ = planted(0, NAMES)
    earlier = expsolve.solve(problem)
    earlier.primal.x[:], earlier.dual.y[:] = -size, size
    assert expsolve.solve(problem, warm_start=earlier).primal.x == pytest.approx(x, abs=1e-7)


@pytest.mark.parametrize(
    ("other", "settings", "cause"),
    [
        ("kl-8", {}, "another shape"),
        ("cubic-infeasible", {}, "holds a certificate"),
        ("kl-3", {"init": "central"}, "only one of them"),
        ("kl-3", {"method": "short-step"}, "central path"),
    ],
)
def test_an_unusable_start_is_refused(other, settings, cause):
    earlier = expsolve.solve(HARD[other].build())
    with pytest.raises(InputError, match=cause):
        expsolve.solve(HARD["kl-3"].build(), warm_start=earlier, **settings)


def test_the_command_starts_from_a_stored_result_and_logs_centrality(tmp_path):
    entropy, stored = PROBLEMS / "entropy.cbf", tmp_path / "first.json"
    run("solve", entropy, "--solution", stored)
    done = run("solve", entropy, "--warm-start", stored, "--json", "--log-centrality")
    assert json.loads(done.stdout)["iterations"] < json.loads(stored.read_text())["iterations"]
    assert "Omega" in done.stderr
    assert max(map(len, done.stderr.splitlines())) <= 80
