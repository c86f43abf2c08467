"""`Solver`: new numbers in the same structure."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from planted import NAMES, planted
from random_problems import NONSYMMETRIC, SYMMETRIC, solvable_problem

import expsolve
from expsolve import Cone, Domain, InputError, Problem, Solver
from expsolve.newton import kkt

INF = np.inf


def nearest(point=(1.0, 2.0, 3.0)):
    """The nearest point with `x[0] + x[1] <= 1` and `x >= 0`."""
    rows, signs = Domain([-INF], [1]), Domain(np.zeros(3), INF)
    return Problem(-np.array(point), [[1, 1, 0]], Q=np.eye(3), rows=rows, variables=signs)


@pytest.mark.parametrize(
    ("change", "x", "objective"),
    [
        ({}, [0, 1, 3], -6),
        ({"c": [-2, -2, 1]}, [0.5, 0.5, 0], -1.75),
        ({"b": [-1]}, [0.5, 1.5, 3], -6.75),
        ({"A": [[0, 2, 0]]}, [1, 0.5, 3], -5.875),
        ({"Q": np.diag([1, 1, 3])}, [0, 1, 1], -3),
        ({"offset": 10}, [0, 1, 3], 4),
        ({"rows": Domain([5], [5])}, [2, 3, 3], -6),
        ({"rows": [Cone("F", 1)]}, [1, 2, 3], -7),
        ({"variables": Domain([1, 0, 0], [1, 9, 2])}, [1, 0, 2], -4.5),
    ],
    ids=lambda value: "-".join(value) if isinstance(value, dict) else "",
)
@pytest.mark.parametrize("warm", [True, False])
def test_each_part_can_change(change, x, objective, warm):
    solver = Solver(nearest())
    solver.solve()
    solver.update(**change)
    result = solver.solve(warm_start=warm)
    assert (result.status, result.settings["init"] == "warm") == ("optimal", warm)
    assert [*result.primal.x, result.objective] == pytest.approx([*x, objective], abs=1e-7)
    assert expsolve.verify(solver.problem, result)


def test_changes_add_up_and_an_entry_that_was_zeroed_may_return():
    solver = Solver(nearest())
    solver.update(A=[[0, 1, 0]], Q=np.zeros((3, 3)))
    assert solver.solve().status == "dual_infeasible"
    solver.update(A=sp.csc_array([[1.0, 1, 0]]), Q=sp.eye_array(3))
    solver.update(c=[-2, -2, 1])
    assert solver.solve().primal.x == pytest.approx([0.5, 0.5, 0], abs=1e-7)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"b": [1, 2]}, "length 1"),
        ({"b": [np.nan]}, "NaN"),
        ({"A": [[1, 1, 1]]}, r"entry at \(0, 2\)"),
        ({"A": np.ones((2, 3))}, "1 rows"),
        ({"Q": np.ones((3, 3))}, r"entry at \(0, 1\)"),
        ({"Q": -np.eye(3)}, "not convex"),
        ({"offset": "much"}, "numbers"),
        ({"variables": [Cone("EXP")]}, "keep their cones"),
        ({"rows": Domain([0, 0], INF)}, "covers 2"),
        ({"maximize": True}, "cannot update 'maximize'"),
    ],
)
def test_a_refused_update_changes_nothing(change, cause):
    solver = Solver(nearest())
    with pytest.raises(InputError, match=cause):
        solver.update(c=[5, 5, 5], **change)
    assert solver.solve().objective == pytest.approx(-6)


def test_no_array_is_shared_with_the_caller():
    problem, rows = nearest(), Domain([-INF], [1])
    solver = Solver(problem)
    solver.update(rows=rows)
    for other in (problem, solver.problem):
        other.c[:], other.A.data[:], other.Q.data[:], other.variables.upper[:] = 7, 7, 7, 0
    rows.upper[:] = 0
    assert solver.solve().objective == pytest.approx(-6)


def test_other_arguments_are_checked():
    with pytest.raises(InputError, match="Solver takes a Problem"):
        Solver("model.cbf")
    with pytest.raises(InputError, match="unknown setting"):
        Solver(nearest(), eps=1)
    with pytest.raises(InputError, match="True, False or a Result"):
        Solver(nearest()).solve(warm_start="yes")


def test_a_method_that_cannot_start_warm_starts_cold():
    solver = Solver(planted(0, ["L+"])[0], method="mizuno-todd-ye")
    assert solver.solve().iterations == solver.solve().iterations


def test_the_order_is_chosen_once_and_earlier_results_stay_as_they_were(monkeypatch):
    calls, real = [], kkt.choose_order
    monkeypatch.setattr(kkt, "choose_order", lambda *a: calls.append(a) or real(*a))
    problem, x, _ = planted(0, NAMES)
    solver, results = Solver(problem), []
    for factor in (1, 2, 3):
        solver.update(b=factor * problem.b)
        results.append(solver.solve())
    assert len(calls) == 1
    for factor, result in enumerate(results, 1):
        assert result.primal.x == pytest.approx(factor * x, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_a_walk_through_small_and_large_changes_agrees_with_fresh_solves(seed):
    rng = np.random.default_rng(seed)
    cones = [*SYMMETRIC, *NONSYMMETRIC]
    problem = solvable_problem(rng, [*cones, "PSD"], cones, maximize=seed % 2)
    solver = Solver(problem)
    for size in (0, 1e-3, 1, 1e-2, 30, 0):
        c, b, A = problem.c.copy(), problem.b.copy(), problem.A.copy()
        for numbers in (c, b, A.data):
            numbers *= 1 + size * rng.uniform(-1, 1, len(numbers))
        solver.update(c=c, b=b, A=A)
        result, fresh = solver.solve(), expsolve.solve(solver.problem)
        assert result.status == fresh.status
        assert (result.objective or 0) == pytest.approx(fresh.objective or 0, rel=1e-6, abs=1e-7)
        assert expsolve.verify(solver.problem, result)


def test_a_pickled_solver_goes_on_from_its_solution():
    solver = Solver(nearest())
    solver.solve()
    result = pickle.loads(pickle.dumps(solver)).solve()
    assert (result.settings["init"], result.objective) == ("warm", pytest.approx(-6))


def test_threads_get_the_very_answers_that_they_get_alone():
    problems = [planted(seed, NAMES, quadratic=seed % 2)[0] for seed in range(8)] * 4
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(expsolve.solve, problems))
    for problem, result in zip(problems, together, strict=True):
        assert result.primal.x.tolist() == expsolve.solve(problem).primal.x.tolist()
