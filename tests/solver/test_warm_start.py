"""Beginning from an earlier solution."""

import json

import numpy as np
import pytest
from command import run
from eigenvalue_problems import least_eigenvalue_problem
from examples import EXAMPLES, PROBLEMS
from hard_problems import HARD

import expsolve
from expsolve import InputError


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
