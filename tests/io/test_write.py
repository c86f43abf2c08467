"""Writing CBF and SDPA: the same problem comes back, or its optimum, or a reason."""

import bz2
import gzip
import lzma

import numpy as np
import pytest
import scipy.sparse as sp
from examples import EXAMPLES
from random_problems import (
    LINEAR,
    NONSYMMETRIC,
    SYMMETRIC,
    awkward_numbers,
    contents,
    random_cones,
    solvable_problem,
)

from expsolve import Cone, Domain, InputError, Problem, solve
from expsolve.domain import Kind
from expsolve.io import read, render, write
from expsolve.problem import QuadraticRows, altered

SMALL = Problem([1, 2], [[1, 1]], [-1], rows=[Cone("L+", 1)], variables=[Cone("L+", 2)])


@pytest.fixture
def through(tmp_path):
    def written_and_read(problem, *endings):
        for ending in endings:
            write(problem, tmp_path / f"model.{ending}")
            problem = read(tmp_path / f"model.{ending}")
        return problem

    return written_and_read


def text_of(problem, format):
    return "".join(render(problem, format))


def optimum(problem):
    result = solve(problem)
    assert result.status.value in ("optimal", "near_optimal")
    return result.objective


@pytest.mark.filterwarnings("ignore:.*rows but no coefficients")
@pytest.mark.parametrize("seed", range(40))
def test_cbf_gives_the_same_problem_back(through, seed):
    rng = np.random.default_rng(seed)
    scalars = [random_cones(rng, LINEAR + SYMMETRIC + NONSYMMETRIC, rng.integers(8)) for _ in "rv"]
    matrices = [random_cones(rng, ["PSD"], rng.integers(3)) for _ in "rv"]
    rows, variables = (Domain.product(a + b) for a, b in zip(scalars, matrices, strict=True))
    A = awkward_numbers(rng, len(rows), len(variables))
    first_row, first_column = (len(Domain.product(cones)) for cones in scalars)
    A[first_row:, first_column:] = 0  # PSDCON takes only scalar variables
    c, b = awkward_numbers(rng, len(variables)), awkward_numbers(rng, len(rows))
    (offset,) = awkward_numbers(rng, 1)
    problem = Problem(c, A, b, rows=rows, variables=variables, offset=offset, maximize=seed % 2)
    assert contents(through(problem, "cbf")) == contents(problem)


@pytest.mark.parametrize("seed", range(20))
def test_sdpa_gives_the_same_problem_back_even_by_way_of_cbf(through, seed):
    rng = np.random.default_rng(seed)
    rows = Domain.product(
        [Cone("L+", seed % 4), *random_cones(rng, ["PSD"], rng.integers(seed % 4 == 0, 4))]
    )
    m, n = len(rows), rng.integers(1, 6)
    problem = Problem(*(awkward_numbers(rng, *shape) for shape in [[n], [m, n], [m]]), rows=rows)
    assert contents(through(problem, "dat-s", "cbf", "dat-s")) == contents(problem)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.path.name)
def test_the_examples_come_back_the_same(through, example):
    problem = read(example.path)
    assert contents(through(problem, "cbf")) == contents(problem)


@pytest.mark.parametrize("ending", ["cbf", "dat-s"])
def test_a_table_longer_than_a_chunk(through, ending):
    A = awkward_numbers(np.random.default_rng(0), 200, 200)
    problem = Problem(A[0], A, A[1], rows=[Cone("L+", 200)])
    assert contents(through(problem, ending)) == contents(problem)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("row_cones", "variable_cones", "route"),
    [
        ([], [], "mps cbf dat-s mps"),
        ([], [], "dat-s cbf mps dat-s"),
        ([], SYMMETRIC, "mps cbf mps dat-s cbf"),
        ([*SYMMETRIC, "EXP", "EXP*"], [*SYMMETRIC, "EXP", "EXP*"], "cbf mps cbf"),
        (NONSYMMETRIC, NONSYMMETRIC, "cbf"),
        ([*SYMMETRIC, "PSD"], [*SYMMETRIC, "PSD"], "dat-s cbf"),
        (["PSD"], ["PSD"], "cbf dat-s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "+".join(value) or "linear",
)
def test_converting_keeps_the_optimum(through, row_cones, variable_cones, route, seed):
    maximize = "dat-s" not in route and seed % 2
    problem = solvable_problem(np.random.default_rng(seed), row_cones, variable_cones, maximize)
    converted = through(problem, *route.split())
    assert optimum(converted) == pytest.approx(optimum(problem), rel=1e-5, abs=1e-5)


def test_limits_other_than_zero_become_rows_of_cbf(through):
    rows, variables = Domain([1, -np.inf], [4, 5]), Domain([0, 7, -np.inf], [6, 7, 0])
    back = through(
        Problem([1, 1, 1], [[1, 2, 0], [0, 0, 3]], rows=rows, variables=variables), "cbf"
    )
    assert back.A.toarray().tolist() == [[1, 2, 0], [0, 0, 3], [1, 0, 0], [0, 1, 0], [1, 2, 0]]
    assert back.b.tolist() == [-1, -5, -6, -7, -4]
    assert back.rows.lower.tolist() == [0, -np.inf, -np.inf, 0, -np.inf]
    assert back.rows.upper.tolist() == [np.inf, 0, 0, 0, 0]
    assert back.variables.lower.tolist() == [0, -np.inf, -np.inf]
    assert back.variables.upper.tolist() == [np.inf, np.inf, 0]


@pytest.mark.parametrize(
    "problem",
    [
        Problem([1, 2, 3, 4], variables=[Cone("PSD", 2), Cone("F", 1)]),
        Problem([1, 2, 3], [[0, 1, 0]], rows=[Cone("PSD", 1)], variables=[Cone("PSD", 2)]),
        Problem([1, 5e-324, 3], variables=[Cone("PSD", 2)]),
    ],
    ids=["before a scalar", "in a semidefinite row", "with a cost that has no half"],
)
def test_a_matrix_that_psdvar_cannot_state_becomes_a_constraint(through, problem):
    back = through(problem, "cbf")
    assert back.c.tolist() == problem.c.tolist()
    assert not len(back.variables.cones)
    members = back.rows.cones.members_of_each(Kind.PSD)[-1]
    assert back.A[members].toarray().tolist() == np.eye(3, len(back.c)).tolist()


@pytest.mark.parametrize(
    ("cone", "version"),
    [(Cone("QR"), 1), (Cone("PSD", 2), 1), (Cone("EXP*"), 2), (Cone("POW", 3, [1, 1]), 3)],
)
def test_the_version_is_the_lowest_that_serves(cone, version):
    for problem in (Problem([1] * 3, variables=[cone]), Problem([1] * 3, np.eye(3), rows=[cone])):
        assert text_of(problem, "cbf").startswith(f"VER\n{version}\n")


def test_equal_weights_are_listed_once():
    cones = [Cone("POW", 3, [1, 3]), Cone("POW", 2, [2]), Cone("POW", 4, [1, 3])]
    text = text_of(Problem([0] * 9, variables=cones), "cbf")
    assert "POWCONES\n2 3\n2\n1.0\n3.0\n1\n2.0\n" in text
    assert "@0:POW 3\n@1:POW 2\n@0:POW 4\n" in text


def test_sdpa_states_an_equality_twice_and_an_offset_by_a_variable():
    remark, *lines = text_of(Problem([3], [[2]], [-5], offset=7), "sdpa").splitlines()
    assert remark.startswith('"The last variable')
    assert lines[:4] == ["2", "1", "-3", "3.0 1.0"]
    assert lines[4:7] == ["0 1 1 1 5.0", "0 1 2 2 -5.0", "0 1 3 3 7.0"]
    assert lines[7:] == ["1 1 1 1 2.0", "1 1 2 2 -2.0", "2 1 3 3 1.0"]


def test_sdpa_states_a_rotated_cone_as_an_arrow_in_the_upper_triangle():
    lines = text_of(Problem([0] * 4, variables=[Cone("QR", 4)]), "sdpa").splitlines()
    assert lines[2] == "3"
    assert lines[4:] == ["1 1 1 1 2.0", "2 1 2 2 1.0", "2 1 3 3 1.0", "3 1 1 2 1.0", "4 1 1 3 1.0"]


def test_sdpa_of_a_problem_without_constraints(through):
    back = through(Problem([1, 0]), "dat-s")
    assert (back.c.tolist(), back.A.nnz, back.b.tolist()) == ([1, 0], 0, [0])


SQUARE = QuadraticRows(*map(np.array, ([0], [0, 1], [0])), -sp.eye_array(1), np.array([False]))


@pytest.mark.parametrize(
    ("problem", "ending", "cause"),
    [
        (Problem([1], Q=[[1]]), "cbf", "CBF cannot hold a quadratic objective"),
        (Problem([1], Q=[[1]]), "sdpa", "SDPA cannot hold a quadratic objective"),
        (altered(SMALL, quadratic_rows=SQUARE), "cbf", "a row with a quadratic term"),
        (Problem([1] * 3, variables=[Cone("EXP*")]), "sdpa", "an exponential cone"),
        (Problem([1], [[1]], rows=[Cone("POW", 1, [1])]), "sdpa", "a power cone"),
        (altered(SMALL, maximize=True), "sdpa", "can only minimize"),
        (Problem([]), "sdpa", "without variables"),
        (Problem([1], [[1]], [1e308], rows=Domain(-1e308, np.inf)), "cbf", "too large"),
        (SMALL, "txt", "the name ends in none of .cbf, .lp, .mps"),
    ],
)
def test_a_refusal_has_its_reason_and_leaves_the_old_file(tmp_path, problem, ending, cause):
    path = tmp_path / f"model.{ending}"
    path.write_text("old")
    with pytest.raises(InputError, match=rf"model\.{ending}: .*{cause}"):
        write(problem, path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("BZ2", bz2), ("xz", lzma)])
def test_the_ending_compresses(tmp_path, ending, module):
    write(SMALL, path := tmp_path / f"model.CBF.{ending}")
    assert module.decompress(path.read_bytes()).decode() == text_of(SMALL, "cbf")


def test_a_stated_format_wins_and_a_dash_is_a_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("-", "model.cbf"):
        write(SMALL, name, format="SDPA")
        assert (tmp_path / name).read_text() == text_of(SMALL, "sdpa")


def test_a_path_that_cannot_be_written(tmp_path):
    with pytest.raises(InputError, match=r"model\.cbf: cannot write: No such file"):
        write(SMALL, tmp_path / "absent" / "model.cbf")
