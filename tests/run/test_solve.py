"""Whole solves with answers in closed form: each cone, each verdict, each setting."""

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, InputError, Problem

# The cone, values for all entries but the first, and the least first entry that they allow.
LEAST_HEADS = [
    (Cone("L+", 1), [], 0.0),
    (Cone("Q", 3), [3, 4], 5.0),
    (Cone("Q", 10), [1] * 9, 3.0),
    (Cone("QR", 3), [2, 6], 9.0),
    (Cone("QR", 10), [2] + [1] * 8, 2.0),
    (Cone("PSD", 2), [3, 2], 4.5),
    (Cone("PSD", 3), [1, 1, 2, 0, 2], 3.0),
    (Cone("EXP"), [2, 1], 2 * np.exp(0.5)),
    (Cone("EXP*"), [2, -1], np.exp(-3)),
    (Cone("POW", 3, (1, 3)), [16, -16], 16.0),
    (Cone("POW*", 3, (1, 1)), [2, 4], 2.0),
]
every_cone = pytest.mark.parametrize(("cone", "tail", "least"), LEAST_HEADS)
either_side = pytest.mark.parametrize("side", ["rows", "variables"])


def head_problem(cone, tail, side, cost, most=np.inf):
    """Minimize cost * x0 with x in the cone, x0 <= most, and the other entries given."""
    n = len(tail) + 1
    limits = Domain(np.r_[-np.inf, tail], np.r_[most, tail])
    domains = (limits, [cone]) if side == "variables" else ([cone], limits)
    return Problem(cost * np.eye(n)[0], np.eye(n), rows=domains[0], variables=domains[1])


@every_cone
@either_side
def test_optimal(cone, tail, least, side):
    problem = head_problem(cone, tail, side, cost=1)
    result = expsolve.solve(problem)
    assert (result.status, result.stop) == ("optimal", "converged")
    assert result.objective == pytest.approx(least, rel=1e-7, abs=1e-7)
    assert result.dual_objective == pytest.approx(least, rel=1e-7, abs=1e-7)
    assert expsolve.verify(problem, result)


@every_cone
@either_side
def test_infeasible(cone, tail, least, side):
    most = least - 0.01
    result = expsolve.solve(head_problem(cone, tail, side, cost=1, most=most))
    assert result.status == "primal_infeasible"
    limits = result.certificate.y if side == "variables" else result.certificate.s
    assert limits @ np.r_[most, tail] == pytest.approx(1)
    assert limits[0] < 0


@every_cone
@either_side
def test_unbounded(cone, tail, least, side):
    result = expsolve.solve(head_problem(cone, tail, side, cost=-2))
    assert result.status == "dual_infeasible"
    ray = np.concatenate([result.certificate.x, *map(np.ravel, result.certificate.X)])
    assert ray == pytest.approx(np.eye(len(ray))[0] / 2, abs=1e-7)


def test_multipliers_change_sign_with_the_sense():
    result = expsolve.solve(
        Problem([3], [[1]], [-2], rows=[Cone("L-", 1)], maximize=True, offset=1)
    )
    assert result.objective == pytest.approx(7)
    assert result.log[-1].objective == pytest.approx(7)
    assert result.dual.y == pytest.approx([3])


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (Problem([], offset=2), "optimal"),
        (Problem([0.0]), "optimal"),
        (Problem([1.0]), "dual_infeasible"),
        (Problem([], np.zeros((1, 0)), [1.0]), "primal_infeasible"),
        (Problem([1.0, 1.0], [[1.0, 1.0]], [-1.0]), "optimal"),
        (Problem([], np.zeros((2, 0)), [2, 1], rows=[Cone("Q", 2)]), "optimal"),
        (Problem([], np.zeros((2, 0)), [1, 2], rows=[Cone("Q", 2)]), "primal_infeasible"),
    ],
)
@pytest.mark.parametrize("presolve", [True, False])
def test_problems_without_rows_columns_or_cones(problem, status, presolve):
    assert expsolve.solve(problem, presolve=presolve).status == status


def test_a_limit_returns_the_best_point_without_a_verdict():
    result = expsolve.solve(head_problem(Cone("EXP"), [2, 1], "rows", cost=1), max_iter=2)
    assert (result.status, result.stop, result.iterations) == ("unknown", "iteration_limit", 2)
    assert 1e-6 < result.errors.worst < 1


def test_a_tolerance_out_of_reach_stalls_with_the_best_point():
    result = expsolve.solve(head_problem(Cone("EXP"), [2, 1], "rows", cost=1), tol=1e-30)
    assert (result.status, result.stop) == ("unknown", "stalled")
    assert result.objective == pytest.approx(2 * np.exp(0.5), rel=1e-9)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Problem([1, np.nan]), "c has an entry that is NaN"),
        (lambda: Problem([1], [[1, 2]]), "A must have 1 columns"),
        (lambda: Problem([1], variables=[Cone("EXP")]), "covers 3 entries, not 1"),
        (lambda: Cone("POW", 3), "positive weights"),
        (lambda: expsolve.solve(Problem([0]), scalling="dual"), "did you mean 'scaling'"),
        (lambda: expsolve.solve(Problem([0]), tol=0), "tol must be"),
    ],
)
def test_bad_arguments_are_named(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
