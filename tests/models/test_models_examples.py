"""The worked examples of Glineur, Topics in Convex Optimization, sections 4.3.3 and 5.3.4."""

import numpy as np
import pytest
from pytest import approx

import expsolve
from expsolve.models import geometric_program, lp_norm


def cubic(d):
    """Maximize y with |5 - y|^3 / 3 <= d."""
    return lp_norm([1], [[1]], [5], [3], [0], [[0]], [d])


def geometric(b, terms, c, groups, **options):
    """Maximize b'y while each group's sum of exp(a'y - c) is at most 1; so t is exp(y)."""
    exponents = np.vstack([np.negative(b), terms])
    return geometric_program(exponents, np.exp(-np.array([0, *c])), [0, *groups], **options)


def solution(model, **settings):
    return model.recover(expsolve.solve(model.problem, **settings))


def test_lp_norm_with_both_optima_attained():
    found = solution(cubic(9), tol=1e-11)
    assert found.objective == approx(8, abs=1e-9)
    assert [*found.term_multipliers, *found.multipliers] == approx([1, 1 / 9], abs=1e-6)


def test_lp_norm_with_the_dual_optimum_unattained():
    found = solution(cubic(0))
    assert found.objective == approx(5, abs=1e-6)
    assert found.multipliers[0] > 1e6


@pytest.mark.parametrize(
    "model", [cubic(-1), geometric([1], [[0], [1]], [-1, 0], [1, 1])], ids=["lp", "geometric"]
)
def test_infeasible(model):
    assert expsolve.solve(model.problem).status == "primal_infeasible"


def test_geometric_with_both_optima_attained():
    found = solution(geometric([1, 1], np.eye(2), [0, 0], [1, 1]))
    assert -np.log(found.objective) == approx(-2 * np.log(2), abs=1e-7)
    assert [*found.t, *found.term_multipliers[1:]] == approx([0.5, 0.5, 1, 1], abs=1e-6)


def test_geometric_with_the_primal_optimum_unattained():
    found = solution(geometric([1, 1, 0], [[1, 0, 0], [0, 1, 0], [0, 1, 2]], [0, 0, 1], [1, 1, 1]))
    assert -np.log(found.objective) == approx(-2 * np.log(2), abs=1e-7)
    assert [*found.t[:2], *found.term_multipliers[1:]] == approx([0.5, 0.5, 1, 1, 0], abs=1e-6)
    assert found.t[2] < 1e-3


def test_weakly_infeasible_geometric_has_the_subvalue_as_dual_optimum():
    model = geometric([1, 0], [[1, 0], [0, 1], [-1, 0]], [1, 0, -1], [1, 1, 2])
    result = expsolve.solve(model.problem)
    assert result.status == "ill_posed"
    assert -result.dual_objective == approx(1, abs=1e-6)


@pytest.mark.parametrize("power", [3, 100])
def test_lp_approximation_of_the_first_geometric_example(power):
    found = solution(geometric([1, 1], np.eye(2), [0, 0], [1, 1], lp_power=power))
    y = power * ((1 / 2 - 1 / power) ** (1 / power) - 1)  # 2 y is -1.42162 at the power 100
    assert -np.log(found.objective) == approx(2 * y, abs=1e-6)
    assert found.term_multipliers == approx([1, 1, 1], abs=1e-6)
