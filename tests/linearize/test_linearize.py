"""The polyhedral approximation of second-order cones, against Glineur's thesis, chapter 9."""

import itertools
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from command import ENTROPY, ROOT, run
from scipy.optimize import linprog

from expsolve import Cone, Domain, Problem, read, solve, write
from expsolve.linearize import linearized
from expsolve.linearize.levels import level_counts, optimal_steps
from expsolve.linearize.polyhedron import polyhedron

NQL30 = ROOT.parent / "shared" / "corpus" / "socp" / "nql30.cbf.gz"
DISC = """NAME disc
ROWS
 N cost
 L disc
 G floor
COLUMNS
 lift0 cost -3 floor 1
 y cost -4
RHS
 rhs disc 25 floor -9
BOUNDS
 FR bound y
QCMATRIX disc
 lift0 lift0 1
 y y 1
ENDATA
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def least_radius(rows, x):
    """The least r with `(r, x)` in the polyhedron."""
    bounds = [(None, None), *zip(x, x, strict=True), *[(0, None)] * (rows.shape[1] - len(x) - 1)]
    return linprog(np.eye(1, rows.shape[1])[0], -rows, np.zeros(rows.shape[0]), bounds=bounds).fun


def optimum(problem):
    result = solve(problem, tol=1e-9)
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize(("n", "size"), [(10, 139), (100, 1537), (1000, 15522), (10000, 155392)])
def test_the_sizes_of_table_9_2(n, size):
    counts = level_counts(n)
    assert np.dot(counts, optimal_steps(counts, 1e-8)) == size
    assert polyhedron(n, 1e-8).shape == (2 + 2 * (size - (n - 1)), 2 + size)  # as in Theorem 9.4


@pytest.mark.parametrize("n", [2, 3, 7, 12])
@pytest.mark.parametrize("accuracy", [0.5, 0.09, 1e-2, 3e-4])
def test_no_choice_of_steps_is_smaller(n, accuracy):
    counts = level_counts(n)
    choices = np.array(list(itertools.product(range(3, 11), repeat=len(counts))))
    accurate = choices[np.cos(np.pi / 2.0**choices).prod(axis=1) * (1 + accuracy) >= 1]
    steps = optimal_steps(counts, accuracy)
    assert list(steps) in accurate.tolist()
    assert np.dot(steps, counts) == (accurate @ counts).min()


@pytest.mark.parametrize(("accuracy", "sides"), [(0.1, 8), (0.005, 32)])
def test_a_disc_becomes_a_regular_polygon(accuracy, sides):
    rows, angles = polyhedron(2, accuracy), np.arange(2 * sides) * np.pi / sides
    radii = [least_radius(rows, [np.cos(angle), np.sin(angle)]) for angle in angles]
    assert radii == pytest.approx([np.cos(np.pi / sides), 1] * sides, abs=1e-12)


@pytest.mark.parametrize("n", [0, 1, 3, 5, 11, 16])
@pytest.mark.parametrize("accuracy", [0.5, 1e-2, 1e-5])
def test_the_polyhedron_lies_between_the_two_cones(n, accuracy):
    rows = polyhedron(n, accuracy)
    for x in [*np.random.default_rng(n).standard_normal((5, n)), *np.eye(n)[-2:]]:
        norm = np.linalg.norm(x)
        assert norm / (1 + accuracy) - 1e-12 <= least_radius(rows, x) <= norm + 1e-12
        inner = least_radius(polyhedron(n, accuracy, inner=True), x)
        assert norm - 1e-12 <= inner <= norm * (1 + accuracy) + 1e-12


def test_the_inner_polygon_has_its_corners_on_the_circle():
    rows = polyhedron(2, 0.1, inner=True)
    assert least_radius(rows, [0.5**0.5, 0.5**0.5]) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("accuracy", [1e-2, 1e-5])
@pytest.mark.parametrize("sense", [1, -1])
def test_two_linear_programs_bracket_a_quadratic_one(sense, accuracy):
    """The nearest point to a plane, in a norm that leaves one variable out."""
    Q, a = np.array([[2.0, 1, 0], [1, 3, 0], [0, 0, 0]]), np.array([1.0, 2, 0])
    variables = Domain([-np.inf, -np.inf, 1], np.inf)
    write(
        Problem([0, 0, sense], [a], [-3], Q=sense * Q, variables=variables, maximize=sense < 0),
        "q.mps",
    )
    half = 9 / (a[:2] @ np.linalg.solve(Q[:2, :2], a[:2])) / 2
    ends = []
    for flags in ([], ["--inner"]):
        assert (
            run("convert", "q.mps", "l.mps", "--linearize", str(accuracy), *flags).returncode == 0
        )
        linear = read("l.mps")
        assert (linear.Q, len(linear.rows.cones), len(linear.variables.cones)) == (None, 0, 0)
        ends.append(sense * optimum(linear) - 1)
    error = 1.1 * accuracy * (half + 0.5) ** 2
    assert half - error <= ends[0] < half < ends[1] <= half + error


def test_inner_needs_an_accuracy():
    done = run("convert", ENTROPY, "out.cbf", "--inner")
    assert (done.returncode, list(Path().iterdir())) == (2, [])
    assert "--inner needs --linearize" in done.stderr


@pytest.mark.parametrize("ending", ["mps", "cbf"])
@pytest.mark.parametrize("on_rows", [False, True])
def test_cones_of_every_sort_and_size_together(on_rows, ending):
    """Every entry is fixed but the heads, which are equal within a rotated cone."""
    cones = [Cone("Q", 4), Cone("QR", 5), Cone("Q", 1), Cone("POW", 3, [2]), Cone("Q", 4)]
    point = np.array([0, 1, 2, 2, 0, 0, 1, -3, 4, 0, 0, 3, -4, 0, 2, -3, 6], float)
    heads = [0, 4, 9, 10, 13]
    identity = np.eye(len(point))
    c, equations = identity[heads].sum(axis=0), identity[point != 0]
    A = np.vstack([equations, identity[4] - identity[5]])
    b = np.append(-point[point != 0], 0)
    problem = Problem(c, A, b, variables=cones)
    if on_rows:  # the variables are those of the other form, less 1
        A, b = np.vstack([identity, A]), np.append(np.ones(len(c)), b + A.sum(axis=1))
        problem = Problem(c, A, b, rows=[*cones, Cone("L=", len(b) - len(c))], offset=c.sum())

    write(linearized(problem, 1e-4), f"linear.{ending}")
    linear, exact = read(f"linear.{ending}"), 3 + 13**0.5 + 0 + 5 + 7
    assert len(linear.rows.cones) == len(linear.variables.cones) == 0
    assert exact / (1 + 1e-4) <= optimum(linear) <= exact


def test_other_cones_and_limits_stay():
    """Minimize `t + x^2 / 2 - 3 x` with `|x| <= 1/2` as a cone and `t >= exp(x)`."""
    A = sp.csr_array([[0, 0], [1, 0], [0, 0], [0, 1], [0, 0], [1, 0]])
    problem = Problem(
        [-3, 1],
        A,
        [0.5, 0, 0, 0, 1, 0],
        Q=[[1, 0], [0, 0]],
        rows=[Cone("Q", 3), Cone("EXP")],
        variables=Domain([-1, 0], [0.25, np.inf]),
    )
    assert optimum(linearized(problem, 1e-7)) == pytest.approx(np.exp(0.25) + 1 / 32 - 0.75)


def test_a_quadratic_row_is_covered_and_the_names_are_kept():
    Path("disc.mps").write_text(DISC)
    done = run("convert", "disc.mps", "linear.mps", "--linearize", "1e-6")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    linear = read("linear.mps")
    assert (linear.quadratic_rows, len(linear.variables.cones)) == (None, 0)
    assert list(linear.names.columns[:2]) == ["lift0", "y"]
    assert list(linear.names.rows[:2]) == ["floor", "facet0"]
    assert -25 * (1 + 2e-6) <= optimum(linear) <= -25
    x = solve(linearized(read("disc.mps"), 1e-3, inner=True)).primal.x[:2]
    assert 25 * (1 - 3e-3) <= x @ x <= 25 * (1 + 1e-8)


def test_a_problem_without_second_order_cones_is_only_converted():
    plain = run("convert", ENTROPY, "-", "--to", "cbf").stdout
    assert run("convert", ENTROPY, "-", "--to", "cbf", "--linearize", "0.1").stdout == plain != ""


@pytest.mark.parametrize("accuracy", ["0", "-1", "1e-13", "0.6", "nan"])
def test_an_accuracy_out_of_range_is_refused(accuracy):
    done = run("convert", ENTROPY, "out.mps", "--linearize", accuracy)
    assert (done.returncode, list(Path().iterdir())) == (2, [])
    assert "EPS must be from 1e-12 to 0.5" in done.stderr


@pytest.mark.skipif(not NQL30.exists(), reason="the corpus is not here")
def test_highs_solves_nql30_to_the_accuracy_promised():
    """The only constants of nql30 are its radii, so its optimum is proportional to them."""
    highs = pytest.importorskip("highspy").Highs()
    assert run("convert", NQL30, "linear.mps", "--linearize", "0.01").returncode == 0
    for option in {"output_flag": False, "solver": "ipm", "run_crossover": "off"}.items():
        highs.setOptionValue(*option)
    highs.readModel("linear.mps")
    highs.run()
    assert highs.modelStatusToString(highs.getModelStatus()) == "Optimal"
    assert 1 <= highs.getObjectiveValue() / -0.946024 <= 1.01
