"""Power cones of every shape, through whole solves with answers in closed form."""

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.check.verification import verify

SHAPES = [((2,), 1), ((2,), 3), ((1, 1), 2), ((1, 3), 4), ((1, 2, 3), 1), ((1,) * 7, 1)]
SHAPES += [((5, 1, 1, 1, 0.2, 3), 3)]
either_kind = pytest.mark.parametrize("name", ["POW", "POW*"])
either_side = pytest.mark.parametrize("side", ["rows", "variables"])


def pinned(cones, side, c, lower, upper, sense=1):
    """Minimize c'x with x in the cones and between the limits; sense -1 states it negated."""
    limits, identity = Domain(lower, upper), np.eye(len(c))
    c, options = sense * np.array(c), {"maximize": sense < 0}
    if side == "variables":
        return Problem(c, identity, rows=limits, variables=cones, **options)
    if side == "both":
        domain = Domain(lower, upper, Domain.product(cones).cones)
        return Problem(c, variables=domain, **options)
    shifted = Domain(limits.lower - 1, limits.upper - 1)
    offset = c.sum()
    return Problem(c, identity, 1 + 0 * c, rows=cones, variables=shifted, offset=offset, **options)


def solved(problem, status="optimal"):
    result = expsolve.solve(problem)
    assert result.status == status
    assert verify(problem, result)
    return result


def mean(name, weights, heads):
    shares = np.array(weights) / sum(weights)
    return np.prod((heads / shares if name == "POW*" else heads) ** shares)


@either_kind
@pytest.mark.parametrize("side", ["rows", "variables", "both"])
@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(("weights", "tail"), SHAPES)
def test_each_verdict(name, side, sense, weights, tail):
    count = len(weights)
    cones, heads = [Cone(name, count + tail, weights)], np.arange(2.0, count + 2)
    c, free = np.r_[0 * heads, np.ones(tail)], np.full(tail, np.inf)
    radius = mean(name, weights, heads)

    result = solved(pinned(cones, side, c, np.r_[heads, -free], np.r_[heads, free], sense))
    assert result.objective == pytest.approx(-sense * radius * tail**0.5, rel=1e-6)
    assert (result.dual.s_cone is not None) == (side == "both")
    too_far = np.r_[heads, np.full(tail, 1.05 * radius / tail**0.5)]
    solved(pinned(cones, side, c, too_far, too_far, sense), "primal_infeasible")
    solved(pinned(cones, side, c, np.r_[heads, -free], np.inf, sense), "dual_infeasible")


@either_kind
@either_side
@pytest.mark.parametrize("weights", [(1,), (1, 2), (1, 2, 3)])
def test_without_a_tail_the_heads_are_nonnegative(name, side, weights):
    cones, ones = [Cone(name, len(weights), weights)], np.ones(len(weights))
    assert solved(pinned(cones, side, ones, -ones, ones)).objective == pytest.approx(0, abs=1e-7)
    solved(pinned(cones, side, ones, -2 * ones, -ones), "primal_infeasible")


@pytest.mark.parametrize("side", ["rows", "variables", "both"])
def test_all_shapes_at_once_beside_other_cones(side):
    cones, c, lower, upper, best = [Cone("Q", 2)], [0, 1], [1, -9], [1, 9], -1.0
    for name in ("POW", "POW*"):
        for weights, tail in [((1, 2), 0), ((1, 2), 1), *SHAPES]:
            heads = np.arange(1.0, len(weights) + 1)
            cones.append(Cone(name, len(heads) + tail, weights))
            c += [0] * len(heads) + [1] * tail
            lower, upper = [*lower, *heads] + [-99] * tail, [*upper, *heads] + [99] * tail
            best -= mean(name, weights, heads) * tail**0.5
    assert solved(pinned(cones, side, c, lower, upper)).objective == pytest.approx(best, rel=1e-6)


def test_with_a_quadratic_objective():
    """The point nearest (0, 0, 0, 4) with a geometric mean above its last entry is all ones."""
    problem = Problem([0, 0, 0, -4], Q=np.eye(4), variables=[Cone("POW", 4, (1, 1, 1))])
    assert solved(problem).primal.x == pytest.approx(np.ones(4), abs=1e-3)


def test_cones_that_the_solver_has_are_left_alone():
    cones = [Cone("POW", 3, (1, 2)), Cone("POW*", 3, (1, 1)), Cone("Q", 4)]
    assert not Problem(np.zeros(10), variables=cones).variables.cones.general_powers().any()
