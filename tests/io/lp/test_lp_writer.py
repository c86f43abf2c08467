"""The LP writer: what is written reads back the same, here and in HiGHS."""

from math import inf

import numpy as np
import pytest
from random_problems import awkward_numbers, contents, solvable_problem

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.io import render
from expsolve.problem import Names

AWKWARD = [
    *["a b", "a_b", "a_b", "", "2x", ".5", "x[0]", "a-b", "a/b", ";c", "End", "st", "free", "obj"],
    *["inf", "NaN", "inflow", "nano", "e1", "\xe9", "a\u2212b", "a:b\n", "subject", "to", "s.t."],
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "m.lp"


@pytest.fixture
def through(path):
    def written_and_read(problem):
        expsolve.write(problem, path)
        return expsolve.read(path)

    return written_and_read


def random_limits(rng, count, widths):
    lower = rng.standard_normal(count)
    upper = lower + rng.choice(widths, count)
    return Domain(np.where(rng.random(count) < 0.3, -inf, lower), upper)


def with_names(names):
    ones = np.ones(len(names))
    rows, variables = Domain(ones, inf), Domain(ones / 2, 2)
    return Problem(ones, np.diag(ones), rows=rows, variables=variables, names=Names(names, names))


@pytest.mark.parametrize("seed", range(20))
def test_writing_then_reading_gives_the_same_problem(through, seed):
    rng = np.random.default_rng(seed)
    m, n, maximize = rng.integers(0, 7), rng.integers(1, 20), seed % 3 == 0
    factor = rng.standard_normal((n, 2))
    problem = Problem(
        awkward_numbers(rng, n),
        awkward_numbers(rng, m, n),
        Q=(-1) ** maximize * factor @ factor.T if seed % 2 else None,
        rows=random_limits(rng, m, [0, inf]),
        variables=random_limits(rng, n, [0, 1, inf]),
        offset=awkward_numbers(rng, 1)[0],
        maximize=maximize,
    )
    found = through(problem)
    assert contents(found) == contents(problem)
    assert found.Q is None if problem.Q is None else not (found.Q != problem.Q).nnz


def test_long_rows_are_wrapped(through, path):
    A = awkward_numbers(np.random.default_rng(0), 300, 200)
    problem = Problem(A[0], A)
    assert contents(through(problem)) == contents(problem)
    assert max(map(len, path.read_text().splitlines())) < 255


def test_a_row_with_two_limits_becomes_two_rows(through):
    found = through(Problem([1], [[2], [3]], [1, 0], rows=Domain([0, 0], [5, inf])))
    assert (found.names.rows, found.A.data.tolist()) == (["r0", "r1", "r0_upper"], [2, 3, 2])
    assert found.rows.lower.tolist() == [-1, 0, -inf]
    assert found.rows.upper.tolist() == [inf, inf, 4]


def test_quadratic_rows_come_back(through, path):
    path.write_text("min x\nst\nz - [.3 z^2 + .1 z*x + x^2] >= -1\nx = 1\n[3z^2 - x*y] <= 0\nend")
    problem = expsolve.read(path)
    given, found = problem.quadratic_rows, through(problem).quadratic_rows
    for name in ("rows", "starts", "columns", "conic"):
        assert getattr(found, name).tolist() == getattr(given, name).tolist()
    assert not (found.matrix != given.matrix).nnz


@pytest.mark.parametrize("seed", range(6))
def test_second_order_cones_keep_the_optimum(through, seed):
    problem = solvable_problem(np.random.default_rng(seed), ["Q", "QR"], ["Q", "QR"], seed % 2)
    expected = expsolve.solve(problem).objective
    assert expsolve.solve(through(problem)).objective == pytest.approx(expected, 1e-5, 1e-5)


def test_names_are_made_safe_and_distinct(through):
    problem = with_names(AWKWARD)
    found = through(problem)
    assert contents(found) == contents(problem)
    assert found.names.columns[:7] == ["a_b_0", "a_b", "a_b_2", "x3", "_2x", "_.5", "x_0_"]
    assert {"e1", "\xe9", "obj", "_End"} <= set(found.names.rows)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem([]), "without variables"),
        (Problem([1], variables=[Cone("PSD", 1)]), "other than a second-order"),
        (Problem([1, 1, 1], variables=[Cone("EXP")]), "other than a second-order"),
        (Problem([1], variables=Domain(0, 1e20)), "LP cannot hold a column with the finite limit"),
        (Problem([1, 1], Q=np.full((2, 2), 1e308)), "too large"),
        (Problem([1], names=Names([], [])), "0 names for 1"),
    ],
)
def test_a_refusal_comes_before_any_text(problem, cause):
    with pytest.raises(InputError, match=cause):
        next(render(problem, "lp"))


@pytest.mark.parametrize("seed", range(10))
def test_highs_finds_the_same_optimum(path, seed):
    highspy = pytest.importorskip("highspy")
    rng, maximize = np.random.default_rng(seed), seed % 3 == 0
    A, factor = rng.standard_normal((8, 12)), rng.standard_normal((12, 12))
    A[0] = 0
    problem = Problem(
        rng.standard_normal(12),
        A,
        Q=(-1) ** maximize * factor @ factor.T if seed % 2 else None,
        rows=Domain(rng.choice([-inf, -1, 0], 8), rng.choice([0, 2, inf], 8)),
        variables=Domain(rng.choice([-3, 0], 12), rng.choice([0, 1, 4], 12)),
        offset=rng.standard_normal(),
        maximize=maximize,
    )
    problem = problem if seed else with_names(AWKWARD)
    expsolve.write(problem, path)
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    expected = expsolve.solve(problem).objective
    assert highs.getObjectiveValue() == pytest.approx(expected, 1e-6, 1e-6)
