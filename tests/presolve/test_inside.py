"""The point that is returned can be put into the model's functions."""

import numpy as np
import pytest
from hard_problems import affine, exponential, model, power, within
from scipy.special import entr, kl_div, logsumexp

import expsolve
from expsolve import Domain, Problem

REWARDS = np.r_[30, np.random.default_rng(0).uniform(-30, 0, 19)]


def point(problem, **settings):
    result = expsolve.solve(problem, **settings)
    assert result.status == "optimal"
    assert expsolve.verify(problem, result)
    return result.primal.x


@pytest.mark.parametrize("presolve", [True, False])
def test_bounds_hold_exactly_as_limits_and_as_rows(presolve):
    one, x, t = affine(20, 20)
    rules = power(2 / 3, t, one, x), within("L=", x.sum(0) - one)
    rows = model(t.sum(0) - REWARDS @ x, *rules, within("L+", x))
    limits = model(t.sum(0) - REWARDS @ x, *rules, variables=Domain(np.zeros(40), np.inf))
    for problem in (rows, limits):
        shares = point(problem, presolve=presolve)[:20]
        assert REWARDS @ shares - (shares**1.5).sum() == pytest.approx(29, rel=1e-7)


@pytest.mark.parametrize("summed", [False, True])
def test_the_argument_of_an_entropy_is_not_negative(summed):
    mixing = np.eye(20) + summed * np.random.default_rng(1).uniform(0, 0.1, (20, 20))
    one, x, t = affine(20, 20)
    p = mixing @ x
    rules = exponential(one, p, t), within("L=", p.sum(0) - one)
    shares = mixing @ point(model(REWARDS @ p + t.sum(0), *rules, maximize=True))[:20]
    assert REWARDS @ shares + entr(shares).sum() == pytest.approx(logsumexp(REWARDS), rel=1e-7)


@pytest.mark.parametrize("seed", range(60))
def test_many_arguments_that_vanish_at_one_vertex(seed):
    rng = np.random.default_rng(seed)
    A, (one, x, t) = rng.normal(size=(10, 6)), affine(6, 10)
    gain = 80 * rng.uniform(1, 2, 10) @ A
    found = point(model(gain @ x + t.sum(0), exponential(one, one - A @ x, t), maximize=True))
    assert (1 - A @ found[:6] >= 0).all()


def test_a_sum_that_is_raised_to_a_power_is_not_negative():
    mixing = np.eye(20) + np.random.default_rng(1).uniform(0, 0.1, (20, 20))
    one, x, t = affine(20, 20)
    p = mixing @ x
    rules = power(2 / 3, t, one, p), within("L=", p.sum(0) - one), within("L+", p)
    shares = mixing @ point(model(t.sum(0) - REWARDS @ p, *rules))[:20]
    assert REWARDS @ shares - (shares**1.5).sum() == pytest.approx(29, rel=1e-7)


def test_a_divergence_from_zero_is_finite():
    one, x, y, t = affine(3, 3, 3)
    totals = within("L=", x.sum(0) - one, y.sum(0) - 2 * one, y[0])
    found = point(model((t - x + y).sum(0), exponential(y, x, -t), totals))
    assert kl_div(found[:3], found[3:6]).sum() == pytest.approx(1 - np.log(2), rel=1e-7)


def test_a_quotient_at_the_tip_of_its_cone_is_finite():
    one, (t, y, a, b) = affine(4)
    quotient = within("Q", y + t, y - t, 2 * (a + 3 * b - 0.7 * one))
    problem = model(t + y + b, quotient, within("L+", b - 0.1 * one))
    _, y, a, b = point(problem)
    assert (a + 3 * b - 0.7) ** 2 / y + y + b == pytest.approx(0.1, rel=1e-12)


def test_without_an_objective_the_point_is_well_inside():
    limits = Domain([12, 0, 0], [15, np.inf, 1])
    x = point(Problem(np.zeros(3), [[1, 0, 1]], rows=Domain([-np.inf], 15), variables=limits))
    assert min(*(x - limits.lower), *(limits.upper - x), 15 - x[0] - x[2]) > 0.05


def test_a_solution_at_the_origin_is_exactly_there():
    _, x, t = affine(3, 3)
    assert not point(model(t.sum(0), within("L+", t - x, t + x))).any()
