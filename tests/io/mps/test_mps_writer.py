"""The MPS writer: what is written reads back the same, here and in HiGHS."""

from math import inf

import numpy as np
import pytest
import scipy.sparse as sp
from random_problems import awkward_numbers, contents, scattered_domain

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.domain import Kind
from expsolve.errors import InputWarning
from expsolve.io.mps.reader import parse
from expsolve.io.mps.writer import render
from expsolve.io.text.source import Source
from expsolve.problem import Names, altered


def read(text):
    return parse(Source(text.encode(), "m.mps"), False)


def round_trip(problem):
    return read("".join(render(problem)))


def random_limits(rng, count):
    """Of every type. Two limits are multiples of 1/8, so that a range gives them exactly."""
    lower = rng.integers(-9, 9, count) / 8
    upper = lower + rng.choice([0, 0.375, 7, inf], count)
    lower[rng.random(count) < 0.3] = -inf
    lower[np.isinf(upper)] *= np.pi
    return Domain(lower, upper)


def random_program(rng, numbers, quadratic):
    m, n = rng.integers(0, 7), rng.integers(1, 7)
    maximize, factor = bool(rng.integers(2)), rng.standard_normal((n, 2))
    return Problem(
        numbers(rng, n),
        numbers(rng, m, n),
        Q=(-1) ** maximize * factor @ factor.T if quadratic else None,
        rows=random_limits(rng, m),
        variables=random_limits(rng, n),
        offset=numbers(rng, 1)[0],
        maximize=maximize,
    )


@pytest.mark.parametrize("seed", range(30))
def test_writing_then_reading_gives_the_same_problem(seed):
    rng = np.random.default_rng(seed)
    problem = random_program(rng, awkward_numbers, quadratic=seed % 2)
    if seed % 3 == 0:
        variables, _ = scattered_domain(rng, ["Q", "QR", "EXP", "EXP*"], 2, limited_members=True)
        problem = Problem(awkward_numbers(rng, len(variables)), variables=variables)
    found = round_trip(problem)
    assert contents(found) == contents(problem)
    assert found.Q is None if problem.Q is None else not (found.Q != problem.Q).nnz


def test_quadratic_rows_come_back():
    problem = read(
        "ROWS\n L a\n E b\n G c\nCOLUMNS\n x b 1\n y b 1\n z c 1\nQSECTION c\n z z -.3\n z x .1\n"
        " x x -.7\nQCMATRIX a\n x y -1\n y x -1\n z z 3\nENDATA"
    )
    given, found = problem.quadratic_rows, round_trip(problem).quadratic_rows
    for name in ("rows", "starts", "columns", "conic"):
        assert getattr(found, name).tolist() == getattr(given, name).tolist()
    assert not (found.matrix != given.matrix).nnz


def test_ranged_rows_are_as_exact_as_a_range_can_be():
    rng = np.random.default_rng(0)
    ends = rng.standard_normal((2, 3000)) * 10.0 ** rng.integers(-3, 3, (2, 3000))
    ends[1, :1000] = rng.choice([-1, 1], 1000)
    lower, upper = np.sort(ends, axis=0)
    found = round_trip(Problem([1], np.ones((3000, 1)), rows=Domain(lower, upper))).rows
    misses = abs(found.lower - lower) + abs(found.upper - upper)
    assert (misses <= np.spacing(abs(ends).max(axis=0))).all()
    assert np.where(abs(lower) < abs(upper), found.lower == lower, found.upper == upper).all()
    for steps in range(-2, 3):
        width = upper - lower + steps * np.spacing(upper - lower)
        assert not misses[(lower + width == upper) | (upper - width == lower)].any()


def test_a_constant_moves_into_the_limits_and_cones_on_rows_get_slacks():
    rows = [Cone("L+", 1), Cone("POW*", 3, (1, 3)), Cone("POW", 1, (2,))]
    found = round_trip(Problem([1], [[1], [2], [3], [4], [5]], [6, 7, 8, 9, 0], rows=rows))
    assert found.A.toarray().tolist() == np.c_[1:6, -np.eye(5)[:, 1:]].tolist()
    assert found.rows.lower.tolist() == [-6, -7, -8, -9, 0]
    assert found.rows.upper.tolist() == [inf, -7, -8, -9, 0]
    assert np.isinf(found.variables.lower).all()
    cones = found.variables.cones
    assert cones.kinds.tolist() == [Kind.POWER_DUAL, Kind.SECOND_ORDER]
    assert (cones.members.tolist(), cones.weights.tolist()) == ([1, 2, 3, 4], [0.25, 0.75, 0, 0])


def test_limits_that_no_range_gives_move_to_a_slack():
    rows = Domain([2, -9e19], [1, 9e19])
    with pytest.warns(InputWarning, match="infeasible"):
        found = round_trip(Problem([1], [[1], [1]], rows=rows, variables=Domain(0, -1)))
    assert found.variables.lower.tolist() == [0, 2, -9e19]
    assert found.variables.upper.tolist() == [-1, 1, 9e19]


AWKWARD = ["a b", "a_b", "a_b", "", "$c", "*", "name", "obj", "rhs1", "bound1", "RHS", "\xe9\n"]


def with_names(names):
    ones = np.ones(len(names))
    limits = Domain(ones, 2 * ones)
    return Problem(ones, np.diag(ones), rows=limits, variables=limits, names=Names(names, names))


def test_names_are_made_safe_and_distinct():
    problem = with_names(AWKWARD)
    found = round_trip(problem)
    assert contents(found) == contents(problem)
    changed = ["a_b_0", "a_b", "a_b_2", "r3", "_$c", "_*", "_name"]
    assert found.names.rows == [*changed, *AWKWARD[7:11], "\xe9_"]
    assert round_trip(with_names(["a\nb"])).names.rows == ["a_b"]
    assert round_trip(altered(problem, names=None)).names.columns[:2] == ["x0", "x1"]


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (Problem([]), "without variables"),
        (Problem([1], variables=[Cone("PSD", 1)]), "semidefinite"),
        (Problem([1, 1, 1], variables=[Cone("POW", 3, (1, 1, 1))]), "more than two weights"),
        (Problem([1, 1, 1], variables=[Cone("POW", 3, (1, 1e-20))]), "differ this much"),
        (Problem([1], variables=Domain(0, 1e20)), "finite limit 1e\\+20"),
        (Problem([1], [[1]], [1e25]), "finite limit -1e\\+25"),
        (Problem([1], [[1]], [1e308], rows=Domain(-1e308, -1e308)), "finite limit"),
        (Problem([1], names=Names([], [])), "0 names for 1"),
    ],
)
def test_a_refusal_comes_before_any_text(problem, cause):
    with pytest.raises(InputError, match=cause):
        next(render(problem))


@pytest.mark.parametrize("seed", range(12))
def test_highs_reads_the_same_problem(tmp_path, seed):
    highspy = pytest.importorskip("highspy")
    rng = np.random.default_rng(seed)
    problem = random_program(rng, lambda rng, *shape: rng.integers(-2, 3, shape) / 3, seed % 2)
    if seed == 0:
        problem = with_names([*AWKWARD, "MAX", "ROWS", "ENDATA", "QMATRIX", "SOS", "'MARKER'"])
    expsolve.write(problem, tmp_path / "m.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / "m.mps")) == highspy.HighsStatus.kOk
    model = highs.getModel()
    lp = model.lp_

    def matrix(given, shape):
        return sp.csc_array((given.value_, given.index_, given.start_), shape=shape)

    found = Problem(
        lp.col_cost_,
        matrix(lp.a_matrix_, problem.A.shape),
        rows=Domain(lp.row_lower_, lp.row_upper_),
        variables=Domain(lp.col_lower_, lp.col_upper_),
        offset=lp.offset_,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
    )
    assert contents(found) == contents(problem)
    if problem.Q is not None:
        assert not sp.tril(matrix(model.hessian_, problem.Q.shape) != problem.Q).nnz
