"""What the summary says below its figures: conflicts, rays, and advice."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from command import INFEASIBLE as INFEASIBLE_FILE
from command import run
from sample_results import INFEASIBLE, SOLVED, UNBOUNDED

from expsolve import Cone, Domain, Problem
from expsolve.cli.summary import summary
from expsolve.problem import Names, QuadraticRows
from expsolve.result import Dual, Errors, Primal, Status, Stop

PLAIN = Problem([1, 2], [[1, 1]], [-1])


def explanation(problem, result, **changes):
    """The lines below the figures, without their padding."""
    text = "".join(summary(problem, replace(result, **changes), []))
    assert max(map(len, text.splitlines())) <= 80
    return [" ".join(line.split()) for line in text.partition("\n\n")[2].splitlines()]


def conflict(problem, y, s, **more):
    certificate = Dual(np.array(y, float), np.array(s, float), **more)
    return explanation(problem, INFEASIBLE, certificate=certificate)[1:]


def advice(stop, errors=(1, 1, 1), problem=PLAIN, status=Status.UNKNOWN):
    return " ".join(explanation(problem, SOLVED, status=status, stop=stop, errors=Errors(*errors)))


def test_a_solution_needs_no_explanation():
    assert "\n" not in summary(PLAIN, SOLVED, [])


def test_the_command_explains_a_conflict():
    assert "row 0, lower limit" in run("solve", "-", input=INFEASIBLE_FILE.encode()).stdout


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_conflict_is_named_and_does_not_depend_on_the_scale_of_a_row(scale):
    problem = Problem(
        [0, 0],
        [[1, -1], [scale, scale]],
        rows=Domain([-9, 5 * scale], np.inf),
        variables=Domain([0, 3], [1, 3]),
        names=Names(["idle", "demand"], ["oil\x1b", "gas"]),
    )
    assert conflict(problem, [1e-10, 1 / scale], [-1, -1]) == [
        "55.6% row demand, lower limit",
        "33.3% variable gas, fixed",
        r"11.1% variable oil\x1b, upper bound",
    ]


def test_a_long_conflict_is_cut_short():
    problem = Problem(np.zeros(9), -np.ones((1, 9)), [-1], variables=[Cone("L+", 9)])
    lines = conflict(problem, [1], np.ones(9))
    assert (len(lines), lines[0], lines[-1]) == (6, "10.0% row 0, an equality", "50.0% 5 more")


def test_a_cone_counts_once_and_matrices_are_numbered_apart():
    A, b = [[1], [0], [0], [0], [0], [-1]], [0, 0, 0, -1, 0, -1]
    problem = Problem([0], A, b, rows=[Cone("PSD", 2), Cone("Q")])
    assert conflict(problem, [2, 0, 1], [0], Y=[np.diag([1.0, 0])]) == [
        "75.0% the Q cone that begins at row 0",
        "25.0% semidefinite constraint 0",
    ]


def test_a_bound_on_a_member_of_a_cone_counts_apart_from_the_cone():
    variables = Domain(-np.inf, [-1, np.inf], Domain.product([Cone("Q", 2)]).cones)
    assert conflict(Problem([0, 0], variables=variables), [], [0, 0], s_cone=np.array([1, 0])) == [
        "50.0% variable 0, upper bound",
        "50.0% the Q cone that begins at variable 0",
    ]


def test_a_quadratic_row_is_as_large_as_its_quadratic_terms():
    first = np.array([0])
    square = QuadraticRows(first, np.array([0, 1]), first, sp.csr_array([[2.0]]), np.array([False]))
    limits = {"rows": Domain(-np.inf, 0), "variables": Domain(1, np.inf)}
    problem = Problem([0], [[0]], quadratic_rows=square, **limits)
    assert conflict(problem, [-1], [2], tangents=np.ones(1))[0] == "50.0% row 0, upper limit"


def test_crossed_bounds_are_named_though_their_certificate_is_zero():
    problem = Problem(np.zeros(7), variables=Domain(np.full(7, 2), 1))
    lines = explanation(problem, INFEASIBLE, certificate=Dual(np.zeros(0), np.zeros(7)))
    assert lines[0] == "Conflict - variable 0 has lower bound 2.0 above upper bound 1.0"
    assert lines[5:] == ["- and 2 more"]


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_a_ray_is_named_and_does_not_depend_on_the_scale_of_a_column(scale):
    names = Names(["stock"], ["buy", "lend", "idle"])
    problem = Problem([-3 * scale, 0, 1], [[scale, 1, 1]], names=names)
    lines = explanation(problem, UNBOUNDED, certificate=Primal(np.array([1 / scale, -1, 0]) / 3))
    assert lines[1:] == ["75.0% variable buy grows", "25.0% variable lend falls"]


def test_a_matrix_in_a_ray_counts_once():
    problem = Problem([-1, 0, -1], variables=[Cone("PSD", 2)])
    lines = explanation(problem, UNBOUNDED, certificate=Primal(np.zeros(0), [np.eye(2) / 2]))
    assert lines[1:] == ["100.0% semidefinite variable 0 grows"]


@pytest.mark.parametrize("stop", Stop)
def test_more_of_a_resource_is_advised_only_where_it_ran_out(stop):
    assert ("--max-iter" in advice(stop)) == (stop == Stop.ITERATION_LIMIT)
    assert ("--time-limit" in advice(stop)) == (stop == Stop.TIME_LIMIT)


def test_a_tolerance_is_advised_only_if_it_is_met_and_of_use():
    assert "--tol 1e-4." in advice(Stop.STALLED, (1e-9, 2e-6, 3e-5))
    for worst in (0.0, 0.1, np.inf, np.nan):
        assert "--tol" not in advice(Stop.STALLED, (worst, 0, 0))


def test_info_is_advised_only_for_badly_scaled_data():
    assert "expsolve info" in advice(Stop.STALLED, problem=Problem([1, 2], [[1e-6, 1e6]]))
    assert "expsolve info" not in advice(Stop.STALLED)


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ((0, 0, 1), "between the two objectives"),
        ((0, 1, 1), "no bound"),
        ((1, 0, 1), "no feasible point"),
        ((1, 1, 0), "Neither"),
    ],
)
def test_what_was_reached_follows_the_errors(errors, words):
    assert words in advice(Stop.TIME_LIMIT, errors)


def test_an_ill_posed_problem_is_explained_and_not_sent_to_a_looser_tolerance():
    text = advice(Stop.STALLED, (1e-5, 1e-5, 1e-5), status=Status.ILL_POSED)
    assert all(words in text for words in ("attains no optimum", "causes", "Try - Bound"))
    assert "--tol" not in text
