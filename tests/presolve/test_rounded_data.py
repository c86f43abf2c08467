"""Data that are consistent to within the tolerance have an optimum, and others have none."""

from dataclasses import replace

import numpy as np
import pytest
from hard_problems import affine, exponential, model, within
from scipy.optimize import linprog

import expsolve
from expsolve import Domain, Problem
from expsolve.check._plain import Plain
from expsolve.check.vectors import Vectors
from expsolve.presolve.consistency import eased
from expsolve.result import Dual, Status

COSTS = np.random.default_rng(0).uniform(1, 2, (7, 3))
MARGINS = np.vstack([np.kron(np.eye(7), np.ones(3)), np.kron(np.ones(7), np.eye(3))])
EXACT = np.repeat([1 / 7, 1 / 3], [7, 3])
LEAST_COST = linprog(COSTS.ravel(), A_eq=MARGINS, b_eq=EXACT).fun


def transport(totals, form):
    if form == "dual":
        return Problem(totals, MARGINS.T, rows=Domain(-np.inf, COSTS.ravel()), maximize=True)
    lower, upper = totals.copy(), totals.copy()
    if form == "inequalities":
        more = np.repeat([True, False], [7, 3]) == (totals[:7].sum() > totals[7:].sum())
        lower[~more], upper[more] = -np.inf, np.inf
    signs = Domain(np.zeros(21), np.inf)
    return Problem(COSTS.ravel(), MARGINS, rows=Domain(lower, upper), variables=signs)


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
@pytest.mark.parametrize("digits", [9, 10, 11])
@pytest.mark.parametrize("form", ["equations", "inequalities", "dual"])
def test_rounded_margins_are_optimal(form, digits, unit):
    problem = transport(unit * EXACT.round(digits), form)
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(unit * LEAST_COST, rel=1e-7)
    assert expsolve.verify(problem, result)


@pytest.mark.parametrize("seed", range(60))
def test_a_drift_along_the_ray_that_rounding_opens_is_no_optimum(seed):
    costs = np.random.default_rng(seed).uniform(1, 2, 21)
    problem = Problem(EXACT.round(9), MARGINS.T, rows=Domain(-np.inf, costs), maximize=True)
    least = linprog(costs, A_eq=MARGINS, b_eq=EXACT).fun
    assert expsolve.solve(problem).objective == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("form", ["equations", "inequalities", "dual"])
def test_margins_with_five_digits_are_not(form):
    problem = transport(EXACT.round(5), form)
    result = expsolve.solve(problem)
    assert result.status == ("dual_infeasible" if form == "dual" else "primal_infeasible")
    assert expsolve.verify(problem, result)
    assert expsolve.solve(problem, tol=1e-4).status == "optimal"


def test_verify_rejects_a_certificate_that_gains_only_by_rounding():
    totals = EXACT.round(9)
    problem, y = transport(totals, "equations"), np.repeat([1.0, -1], [7, 3])
    ray = Dual(y / (y @ totals), np.zeros(21))
    claim = replace(expsolve.solve(problem), status=Status.PRIMAL_INFEASIBLE, certificate=ray)
    assert "would undo its gain" in expsolve.verify(problem, claim).reason


@pytest.mark.parametrize(("excess", "status"), [(1e-10, "optimal"), (1e-6, "primal_infeasible")])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_demand_just_beyond_what_a_cone_allows(unit, excess, status):
    one, x, t = affine(3, 3)
    asked = within(
        "L+", t.sum(0) / 3 - np.log(unit * (1 + excess)) * one, 3 * unit * one - x.sum(0)
    )
    result = expsolve.solve(model(x.sum(0), exponential(x, one, t), asked))
    assert result.status == status


@pytest.mark.parametrize(("excess", "status"), [(1e-10, "optimal"), (1e-6, "primal_infeasible")])
def test_limits_that_cross(excess, status):
    problem = Problem([1.0], variables=Domain([1 + excess], [1.0]))
    result = expsolve.solve(problem)
    assert result.status == status
    assert expsolve.verify(problem, result)


def test_a_feasible_problem_with_large_multipliers_is_left_as_it_is():
    """Steps around a ring that add up to zero: a ray exists, and gains nothing."""
    n = 2000
    steps = (-1.0) ** np.arange(n) * np.arange(n)
    steps -= steps.mean()
    ring = np.roll(np.eye(n), 1, axis=1) - np.eye(n)
    result = expsolve.solve(Problem(np.zeros(n), ring, Q=np.eye(n), rows=Domain(steps, np.inf)))
    x = np.cumsum(steps)
    assert result.objective == pytest.approx(n * x.var() / 2, rel=1e-7)
    assert not any("rounded" in line.note for line in result.log)


def test_costs_that_cancel_but_for_rounding_are_eased_along_their_ray():
    problem = Problem(
        [1, -1 - 1e-10], [[1, -1]], rows=Domain([0], np.inf), variables=Domain([0, 0], np.inf)
    )
    ray = Vectors(np.ones(2), np.zeros(1), np.zeros(2))
    c = eased(Plain.of(problem), ray, 1e-9).c
    assert problem.c @ ray.x < 0 < c @ ray.x
    assert c == pytest.approx(problem.c, rel=2e-9)
