"""Models in the units that people write them in, each against a value found another way."""

from dataclasses import replace

import numpy as np
import pytest
from hard_problems import affine, exponential, hanging_chain, model, power, root, triples, within
from scipy.special import logsumexp, softmax

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.result import Dual, Primal, Status


def solved(problem, truth, **settings):
    result = expsolve.solve(problem, **settings)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(truth, rel=1e-7, abs=0)
    assert expsolve.verify(problem, result)
    return result


def product_at_least(p, q, root):
    """`p q >= root^2`, as modelling tools write it."""
    return within("Q", p + q, p - q, 2 * root)


def cube(low, form):
    one, (t, u, x) = affine(3)
    cones = [product_at_least(u, one, x), product_at_least(t, x, u)]
    if form == "power":
        cones = [power(1 / 3, t, one, x)]
    return model(t, *cones, within("L+", x - low * one, 2 * low * one - x))


def reciprocal(high):
    one, (t, x) = affine(2)
    return model(t, product_at_least(t, x, one), within("L+", high * one - x))


def portfolio(dollars):
    """Long and short positions that cancel, and the best mean less risk."""
    rng = np.random.default_rng(0)
    risk, mean = np.cov(rng.normal(0, 0.01, (4, 50))) / dollars, rng.normal(0, 1e-3, 4)
    least = np.linalg.solve(risk, np.ones(4))
    excess = mean - least @ mean / least.sum()
    return Problem(-mean, np.ones((1, 4)), Q=risk), -excess @ np.linalg.solve(risk, excess) / 2


@pytest.mark.parametrize("form", ["second-order", "power"])
@pytest.mark.parametrize("low", [1e-9, 1e5, 1e9])
def test_the_cube_of_a_large_variable_is_not_infeasible(low, form):
    solved(cube(low, form), low**3)


def test_a_fourth_power_of_residuals_near_1e12():
    one, (t, u, x) = affine(3)
    cones = product_at_least(t, one, u), product_at_least(u, one, x - 3e12 * one)
    solved(model(t, *cones, within("L+", 1e12 * one - x)), 16e48)


def test_a_square_that_equations_hide_gives_no_false_certificate():
    """The variables cannot hold `t + 1` to the digits needed, so no verdict is right here."""
    one, (p, q, r, t, x) = affine(5)
    rules = within("L=", p - t - one, q - t + one, r - 2 * x), within("L+", x - 1e7 * one)
    result = expsolve.solve(model(t, *rules, variables=[Cone("Q"), Cone("F", 2)]), max_iter=100)
    assert result.status != "primal_infeasible"


def test_a_square_among_the_variables_of_a_cone():
    one, (p, q, r) = affine(3)
    rules = within("L=", p - q - one), within("L+", r - 2e3 * one)
    result = solved(model(p + q, *rules, variables=[Cone("Q")]), 4e6)
    assert not any("restart" in line.note or "factors" in line.note for line in result.log)


@pytest.mark.parametrize("high", [1e-9, 1e9])
def test_a_tiny_optimum_has_all_its_digits(high):
    solved(reciprocal(high), 1 / high)


@pytest.mark.parametrize("exponent", [-100, -20, 60])
def test_an_exponential_far_from_one(exponent):
    one, (t, x) = affine(2)
    problem = model(t, exponential(t, one, x), within("L+", x - exponent * one))
    assert "new units" in [line.note for line in solved(problem, np.exp(exponent)).log]


def test_an_infimum_of_zero_is_reached():
    one, (t, x) = affine(2)
    result = expsolve.solve(model(t, exponential(t, one, x)))
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-90))


@pytest.mark.parametrize("dollars", [1e2, 1e8, 1e14])
def test_a_strictly_convex_portfolio_is_not_unbounded(dollars):
    solved(*portfolio(dollars))


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_a_matrix_whose_rows_have_units_of_their_own(unit):
    one, (t, x) = affine(2)
    matrix = [Cone("PSD", 2)], np.vstack([t, one, x])
    solved(model(t, matrix, within("L+", unit * one - x)), 1 / unit)


def test_a_long_chain_of_squares_is_not_ill_posed():
    links = 2500
    one, x, y, u, v = (part.astype(np.float32) for part in affine(*[links + 1] * 2, *[links] * 2))
    squares = [
        triples(Cone("Q"), t + one, t - one, 2 * np.diff(w, axis=0)) for t, w in ((u, x), (v, y))
    ]
    taut = within("L+", (2 / links) ** 2 * one.astype(float) - u - v)
    problem = model(y.sum(0), *squares, taut, within("L=", x[0], y[0], x[-1] - one, y[-1]))
    solved(problem, hanging_chain(links, 2.0).objective)


@pytest.mark.parametrize("init", ["auto", "mehrotra"])
@pytest.mark.parametrize("rarest", [1e-25, 1e-100])
def test_a_prior_with_tiny_tails(rarest, init):
    outcomes, log_prior = np.arange(20), np.linspace(0, np.log(rarest), 20)
    tilt = root(lambda tilt: softmax(log_prior + tilt * outcomes) @ outcomes - 4, -99, 99)
    one, p, t = affine(20, 20)
    moments = within("L=", p.sum(0) - one, outcomes @ p - 4 * one)
    problem = model(t.sum(0), exponential(np.outer(np.exp(log_prior), one), p, -t), moments)
    solved(problem, 4 * tilt - logsumexp(log_prior + tilt * outcomes), init=init)


@pytest.mark.parametrize("unit", [1e-12, 1e-18])
@pytest.mark.parametrize("cone", ["L+", "Q"])
def test_a_tiny_row_with_a_right_side_to_match_is_real(cone, unit):
    one, (x, y) = affine(2)
    cap = {"L+": [unit * (1.25 * one - 2 * x - y)], "Q": [unit * 1.25 * one, unit * (2 * x + y)]}
    rules = within(cone, *cap[cone]), within("L=", x + y - one), within("L+", x, y)
    result = solved(model(x, *rules, maximize=True), 0.25)
    assert not result.log[0].note


@pytest.mark.parametrize("cone", ["L=", "L+"])
def test_a_row_of_rounding_noise_binds_nothing(cone):
    one, (x, y) = affine(2)
    noise = within(cone, 3e-17 * y - 1e-16 * x)
    result = solved(model(x, noise, within("L+", one - x - y, x, y), maximize=True), 1.0)
    assert "1 row is only rounding noise" in result.log[0].note


@pytest.mark.parametrize(("small", "large"), [(1e-12, 1.0), (1.0, 1e18)])
def test_a_row_without_a_right_side_may_be_in_other_units(small, large):
    one, (x, y) = affine(2)
    rules = within("L+", small * (y - 3 * x), large * (one - x - y), x, y)
    solved(model(x, rules, maximize=True), 0.25)


def test_verify_rejects_an_answer_that_is_right_only_in_absolute_terms():
    problem = reciprocal(1e9)
    result = expsolve.solve(problem)
    for factor in (0.7, 1.3):
        t, x = result.primal.x
        spoiled = replace(result, primal=Primal(np.array([factor * t, x])), objective=factor * t)
        assert not expsolve.verify(problem, spoiled)


def test_verify_rejects_the_origin_where_tiny_constants_push_a_cone():
    one, (t, x) = affine(2)
    matrix = [Cone("PSD", 2)], np.vstack([t, x - 1e-12 * one, t])
    problem = model(t, matrix)
    at_origin = replace(expsolve.solve(problem), primal=Primal(np.zeros(2)))
    assert "primal error" in expsolve.verify(problem, at_origin).reason


def test_verify_rejects_a_ray_along_which_a_tiny_quadratic_grows():
    problem, _ = portfolio(1e14)
    x = expsolve.solve(problem).primal.x
    ray = Primal(x / -(problem.c @ x))
    claim = replace(expsolve.solve(problem), status=Status.DUAL_INFEASIBLE, certificate=ray)
    assert "primal error" in expsolve.verify(problem, claim).reason


def test_verify_rejects_a_certificate_whose_only_error_is_in_a_tiny_entry():
    """`t >= x^2` and `x >= 1e6`. The multiplier of t is 1e-12, and nothing balances it."""
    one, (t, x) = affine(2)
    problem = model(t, within("QR", t, one / 2, x), within("L+", x - 1e6 * one))
    ray = Dual(np.array([1e-12, 2, -2e-6, 2e-6]), np.zeros(2))
    claim = replace(expsolve.solve(problem), status=Status.PRIMAL_INFEASIBLE, certificate=ray)
    assert "dual error" in expsolve.verify(problem, claim).reason


def test_verify_clears_the_entries_of_a_ray_that_only_vanish():
    rows = Domain([1, -np.inf, 0], [np.inf, 0, np.inf])
    problem = Problem([0, 0], [[1, 0], [1, 0], [0, 1]], rows=rows)
    result = expsolve.solve(problem)
    assert result.certificate.y.tolist() == pytest.approx([1, -1, 0], rel=1e-8, abs=0)
    result.certificate.y[2] = 1e-10
    assert expsolve.verify(problem, result)


def test_a_huge_point_that_cancels_hides_no_infeasibility():
    problem = Problem([0, 0], [[1, -1], [1, -1]], rows=Domain([1, -np.inf], [np.inf, 0]))
    result = expsolve.solve(problem)
    vectors = {"primal": Primal(np.full(2, 1e10)), "dual": Dual(np.zeros(2), np.zeros(2))}
    assert result.status == "primal_infeasible"
    assert not expsolve.verify(problem, replace(result, status=Status.OPTIMAL, **vectors))
