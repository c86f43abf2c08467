"""`verify` accepts answers known in closed form, and says what is wrong with spoiled ones."""

from dataclasses import replace

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.check.verification import verify
from expsolve.result import Dual, Errors, Primal, Result, Seconds, Status, Stop

INF = np.inf


def claim(status, objective=None, **vectors):
    errors, seconds = Errors(0, 0, 0), Seconds(0, 0, 0)
    stated = (objective, objective, 0, errors, seconds, {"tol": 0.5})
    return Result("", Status(status), Stop.CONVERGED, *stated, **vectors)


def semidefinite(sense=1):
    """Minimize t + trace(X), with X[1, 0] = 1 and [[t, 2], [2, t]] semidefinite."""
    problem = Problem(
        sense * np.array([1, 1, 0, 1]),
        [[0, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0], [1, 0, 0, 0]],
        [-1, 0, 2, 0],
        rows=[Cone("L=", 1), Cone("PSD", 2)],
        variables=[Cone("F", 1), Cone("PSD", 2)],
        maximize=sense < 0,
    )
    S = sense * np.array([[1.0, -1], [-1, 1]])
    dual = Dual(np.array([2.0 * sense]), np.zeros(1), [S / 2], [S])
    primal = Primal(np.array([2.0]), [np.ones((2, 2))])
    return problem, claim("optimal", 4 * sense, primal=primal, dual=dual)


def quadratic(sense=1):
    """Minimize |x|^2 / 2 with x0 + x1 >= 4 and x1 <= 1."""
    domains = {"rows": Domain([4], INF), "variables": Domain(-INF, [INF, 1])}
    problem = Problem([0, 0], [[1, 1]], Q=sense * np.eye(2), maximize=sense < 0, **domains)
    dual = Dual(sense * np.array([3.0]), sense * np.array([0.0, -2]))
    return problem, claim("optimal", 5 * sense, primal=Primal(np.array([3.0, 1])), dual=dual)


def limited_cone(sense=1):
    """Minimize t with t >= |u| and u >= 2, beside a variable outside the cone."""
    variables = Domain([0, 2, 0], INF, Domain.product([Cone("Q", 2)]).cones)
    problem = Problem(sense * np.array([1, 0, 1]), variables=variables, maximize=sense < 0)
    dual = Dual(np.zeros(0), problem.c.copy(), s_cone=sense * np.array([1.0, -1, 0]))
    return problem, claim("optimal", 2 * sense, primal=Primal(np.array([2.0, 2, 0])), dual=dual)


def infeasible(sense=1):
    domains = {"rows": Domain(-INF, [-1]), "variables": [Cone("L+", 2)]}
    problem = Problem([1, 1], [[1, 1]], maximize=sense < 0, **domains)
    return problem, claim("primal_infeasible", certificate=Dual(-np.ones(1), np.ones(2)))


def unbounded(sense=1):
    Q = sense * np.array([[1, -1], [-1, 1]])
    problem = Problem([-sense, 0], Q=Q, maximize=sense < 0)
    return problem, claim("dual_infeasible", certificate=Primal(np.ones(2)))


def arrays_of(result):
    for side in filter(None, (result.primal, result.dual, result.certificate)):
        for value in vars(side).values():
            yield from value if isinstance(value, list) else [] if value is None else [value]


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("case", [semidefinite, quadratic, limited_cone, infeasible, unbounded])
@pytest.mark.parametrize("change", [1e-5, -1e-5, 1e308, np.nan])
def test_holds_until_any_entry_is_changed(case, sense, change):
    problem, result = case(sense)
    assert verify(problem, result).errors.worst < 1e-15
    for array in arrays_of(result):
        for at in np.ndindex(array.shape):
            assert verify(problem, result)
            kept, array[at] = array[at], array[at] + change
            assert not verify(problem, result)
            array[at] = kept


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"status": Status.UNKNOWN}, "claims no answer"),
        ({"status": Status.ILL_POSED}, "claims no answer"),
        ({"status": Status.DUAL_INFEASIBLE}, "primal vectors are missing"),
        ({"dual": None}, "dual vectors are missing"),
        ({"objective": 4.001}, "the objective is stated as 4.001"),
        ({"dual_objective": np.nan}, "the dual objective is stated as nan"),
        ({"primal": Primal([2, 2])}, "x has shape (2,), not (1,)"),
        ({"primal": Primal([INF])}, "x has an entry that is NaN or infinite"),
        ({"primal": Primal([2])}, "X has 0 matrices, not 1"),
        ({"primal": Primal([2], [[[1, 1], [1]]])}, "X[0] is not an array"),
        ({"primal": Primal([2], [[[1, 2], [0, 1]]])}, "X[0] is not symmetric"),
        ({"primal": Primal([2], [[[0.5, 1], [1, 1.5]]])}, "the primal error"),
    ],
)
def test_reasons(changes, reason):
    problem, result = semidefinite()
    verification = verify(problem, replace(result, **changes))
    assert not verification.holds
    assert reason in verification.reason


def test_the_tolerance_is_the_callers():
    problem, result = quadratic()
    result.dual.s[0] = 4e-7
    assert not verify(problem, result)
    assert verify(problem, result, tol=1e-6)
    assert verify(problem, replace(result, status=Status.NEAR_OPTIMAL))
    assert not verify(problem, replace(result, status=Status.NEAR_OPTIMAL), tol=1e-10)
    with pytest.raises(InputError, match="tol"):
        verify(problem, result, tol=np.nan)


@pytest.mark.parametrize("case", [infeasible, unbounded])
def test_a_certificate_must_be_scaled_to_one(case):
    problem, result = case()
    for array in arrays_of(result):
        array *= 2
    assert "scaled to 2," in verify(problem, result).reason


def test_a_multiplier_in_a_cone_does_not_also_press_on_a_limit():
    variables = Domain([1, -INF], INF, Domain.product([Cone("Q", 2)]).cones)
    problem = Problem([0, 0], [[1, 0]], variables=variables, rows=Domain(-INF, [0]))
    ray = Dual(-np.ones(1), np.array([1.0, 0]))
    assert not verify(problem, claim("primal_infeasible", certificate=ray))
    assert verify(problem, claim("primal_infeasible", certificate=replace(ray, s_cone=np.zeros(2))))


@pytest.mark.parametrize("crossed", ["rows", "variables"])
def test_crossed_limits_are_proved_by_the_data(crossed):
    domains = {"rows": Domain([0, 0], 5), "variables": Domain([0, 0], 5)}
    problem = Problem([1, 1], [[1, 1], [1, -1]], **domains | {crossed: Domain([0, 2], [5, 1])})
    result = expsolve.solve(problem)
    assert result.status == "primal_infeasible"
    assert not any(array.any() for array in arrays_of(result))
    assert "above its upper limit" in verify(problem, result).reason
    assert not verify(Problem([1, 1], problem.A, **domains), result)


@pytest.mark.parametrize(("miss", "holds"), [(2.0**-10, True), (2.0**-33, False)])
def test_a_certificate_must_outlast_a_change_of_the_data_by_the_tolerance(miss, holds):
    problem = Problem([0], [[1], [1]], rows=Domain([1 + miss, -INF], [INF, 1]))
    ray = Dual(np.array([1, -1]) / miss, np.zeros(1))
    found = verify(problem, claim("primal_infeasible", certificate=ray))
    assert found.holds == holds
    assert holds or "would undo its gain" in found.reason


def test_huge_terms_that_cancel_do_not_excuse_a_missed_constant():
    problem, zeros = Problem([0, 0], [[1, -1]], [-1]), Dual(np.zeros(1), np.zeros(2))
    for x, holds in (([1e10 + 1, 1e10], True), ([1e10, 1e10], False)):
        result = claim("optimal", 0, primal=Primal(np.array(x)), dual=zeros)
        assert verify(problem, result).holds == holds


@pytest.mark.parametrize(("stray", "holds"), [(1e-12, True), (0.5, False)])
def test_only_faint_entries_of_a_certificate_are_overlooked(stray, holds):
    """The second row has a variable of its own, which nothing balances."""
    variables = Domain([0, -INF], INF)
    problem = Problem([0, 0], np.eye(2), rows=Domain(-INF, [-1, 0]), variables=variables)
    ray = Dual(np.array([-1, -stray]), np.array([1.0, 0]))
    assert verify(problem, claim("primal_infeasible", certificate=ray)).holds == holds
