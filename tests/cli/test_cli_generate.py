"""`expsolve generate`, and the problems behind it."""

import sys
from pathlib import Path

import numpy as np
import pytest
from command import ENTROPY, ROOT, SOLVABLE, run
from scipy.special import xlogy

from expsolve import Domain, InputError, Problem, read, solve, verify
from expsolve.generators import KINDS, generated
from expsolve.generators.entropy import entropy_on
from expsolve.problem import altered

STATUSES = dict.fromkeys(KINDS, "optimal") | {
    "random-infeasible": "primal_infeasible",
    "random-unbounded": "dual_infeasible",
}


@pytest.fixture(autouse=True)
def in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.cbf").write_text(SOLVABLE)


def checked_result(problem):
    result = solve(problem)
    assert verify(problem, result)
    return result


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 9, 60])
def test_the_status_is_the_one_promised(kind, size):
    for seed in range(3):
        assert checked_result(generated(kind, size, seed)).status == STATUSES[kind]


@pytest.mark.parametrize("size", [1, 20])
def test_only_one_side_is_infeasible(size):
    infeasible, unbounded = (generated(f"random-{k}", size, 0) for k in ("infeasible", "unbounded"))
    assert checked_result(altered(infeasible, b=0 * infeasible.b)).status == "optimal"
    assert checked_result(altered(unbounded, c=0 * unbounded.c)).status == "optimal"


@pytest.mark.parametrize("kind", KINDS)
def test_large_problems_are_sparse(kind):
    problem = generated(kind, 5000, 0)
    assert 5000 <= len(problem.c) <= problem.A.nnz <= 100 * 5000


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_decides_the_problem(kind):
    first, again, other = (generated(kind, 4, seed).A for seed in (1, 1, 2))
    assert (first != again).nnz == 0 < (first != other).nnz


def test_the_same_seed_gives_the_same_bytes():
    for name in ("first.cbf.gz", "again.cbf.gz"):
        done = run("generate", "lp-norm", "-o", name, "--size", 3, "--seed", 5)
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert Path("first.cbf.gz").read_bytes() == Path("again.cbf.gz").read_bytes()
    expected = solve(generated("lp-norm", 3, 5)).objective
    assert checked_result(read("first.cbf.gz")).objective == pytest.approx(expected)


def test_entropy_counts_the_slack():
    """With `x + y - slack = 1`, the optimum has `x = y` and `x * slack = exp(-2)`."""
    done = run("generate", "entropy", "--from", "-", "-o", "out.mps", input=SOLVABLE.encode())
    assert done.returncode == 0
    x = (1 + np.sqrt(1 + 8 * np.exp(-2))) / 4
    entries = np.array([x, x, 2 * x - 1])
    assert checked_result(read("out.mps")).objective == pytest.approx(xlogy(entries, entries).sum())


@pytest.mark.parametrize(
    ("lower", "upper", "entries"),
    [
        (1, np.inf, [2]),
        (-np.inf, 7, [4]),
        (1, 8, [2, 5]),
        (-np.inf, np.inf, np.sqrt(2.25 + np.exp(-2)) + np.array([1.5, -1.5])),
    ],
)
def test_entropy_measures_a_variable_from_its_limits(lower, upper, entries):
    """The first row sets the variable to 3, with the help of a fixed one. The second is free."""
    program = Problem(
        [1, 1],
        [[1, 2], [1, 1]],
        [-1, 0],
        rows=Domain([6, -np.inf], [6, np.inf]),
        variables=Domain([lower, 2], [upper, 2]),
    )
    objective = checked_result(entropy_on(program)).objective
    assert objective == pytest.approx(xlogy(entries, entries).sum())


def test_entropy_needs_something_to_vary():
    with pytest.raises(InputError, match="not fixed"):
        entropy_on(Problem([1], variables=Domain(2, 2)))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("entropy", "-o", "out.cbf"), "entropy needs --from FILE"),
        (("random", "-o", "out.cbf", "--from", "model.cbf"), "Only entropy takes --from"),
        (("random", "-o", "out.cbf", "--size", "0"), "Invalid value for '--size'"),
        (("random", "-o", "out.cbf", "--seed", "-1"), "Invalid value for '--seed'"),
        (("random", "-o", "out.dat-s"), "out.dat-s: SDPA cannot hold"),
        (("entropy", "-o", "out.cbf", "--from", ENTROPY), "entropy.cbf: entropy needs linear"),
        (("entropy", "-o", "model.cbf", "--from", "model.cbf"), "this is the problem's own file"),
    ],
)
def test_a_refusal_writes_nothing(arguments, message):
    done = run("generate", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert [path.read_text() for path in Path().iterdir()] == [SOLVABLE]


def test_the_experiment_on_nu_has_a_row_for_each_status():
    benchmark = (sys.executable, ROOT / "benchmarks" / "nu_growth.py")
    done = run("--sizes", 2, "--draws", 1, program=benchmark)
    assert (done.returncode, done.stdout.count("` | 16 |")) == (0, 3)
