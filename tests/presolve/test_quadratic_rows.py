"""Quadratic rows through whole solves, against closed forms and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse as sp
from scipy.linalg import block_diag

import expsolve
from expsolve import Domain, InputError, Problem
from expsolve.base.arrays import starts_of
from expsolve.check._plain import Plain
from expsolve.check.verification import verify
from expsolve.presolve.quadratic import QuadraticRowsAsCones
from expsolve.presolve.square_root import SquareRoot
from expsolve.problem import QuadraticRows

INF = np.inf
either_sense = pytest.mark.parametrize("sense", [1, -1])
either_limit = pytest.mark.parametrize("side", [1, -1])
CONE, ROTATED = np.diag([8.0, -2, 2]), np.array([[0.0, 0, -3], [0, 2, 0], [-3, 0, 0]])


def stated(c, A, upper, blocks, *, conic=(), bounds=(-INF, INF), sense=1, side=1):
    """Minimize c'x with `A x + quadratic terms <= upper`; sense or side -1 states it negated."""
    c, upper = np.array(c, float), np.array(upper, float)
    quadratic = QuadraticRows(
        rows=np.arange(len(blocks)),
        starts=starts_of(np.array([len(columns) for columns, _ in blocks])),
        columns=np.concatenate([columns for columns, _ in blocks]),
        matrix=side
        * sp.csr_array(sp.block_diag([sp.coo_array(M) for _, M in blocks]), dtype=float),
        conic=np.isin(np.arange(len(blocks)), conic),
    )
    return Problem(
        sense * c,
        side * sp.csr_array(A),
        np.ones(len(upper)),
        rows=Domain(-INF, upper + 1) if side > 0 else Domain(1 - upper, INF),
        variables=Domain(bounds[0] + 0 * c, bounds[1]),
        maximize=sense < 0,
        quadratic_rows=quadratic,
    )


def solved(problem, status="optimal"):
    result = expsolve.solve(problem)
    assert result.status == status
    assert verify(problem, result)
    return result


def laplacian(n):
    steps = sp.eye_array(n - 1, n) - sp.eye_array(n - 1, n, k=1)
    return sp.csr_array(steps.T @ steps)


@either_sense
@either_limit
@pytest.mark.parametrize("radius", [0.1, 2, 1e4])
def test_ball(sense, side, radius):
    ball = [([0, 1], np.eye(2))]
    result = solved(stated([3, 4], [[0, 0]], [radius**2 / 2], ball, sense=sense, side=side))
    assert result.objective == pytest.approx(-5 * radius * sense, rel=1e-6)
    assert result.dual.y == pytest.approx([-5 / radius * sense * side], rel=1e-3)
    assert result.dual.tangents == pytest.approx(result.primal.x, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
def test_singular_overlapping_blocks_against_scipy(seed):
    rng, n = np.random.default_rng(seed), 12
    roots = [rng.normal(size=(rank, 7)) for rank in (1, 3, 7, 9)]
    blocks = [(rng.choice(n, 7, replace=False), F.T @ F) for F in roots]
    c, A = rng.normal(size=n), rng.normal(size=(5, n))
    result = solved(stated(c, A, np.ones(5), blocks, bounds=(-3, 3)))

    def slacks(x):
        return 1 - A @ x - [*(x[at] @ M @ x[at] / 2 for at, M in blocks), 0]

    reference = scipy.optimize.minimize(
        lambda x: c @ x,
        np.zeros(n),
        bounds=[(-3, 3)] * n,
        constraints={"type": "ineq", "fun": slacks},
        options={"ftol": 1e-10, "maxiter": 500},
    )
    assert result.objective == pytest.approx(reference.fun, rel=1e-6)
    residual = c - A.T @ result.dual.y - result.dual.s
    for (at, M), y, t in zip(
        blocks, result.dual.y, result.dual.tangents.reshape(4, 7), strict=False
    ):
        residual[at] -= y * M @ t
    assert np.abs(residual).max() < 1e-7


def test_a_large_singular_block_stays_sparse():
    n = 2000
    c = np.r_[1, np.zeros(n - 2), -1]
    problem = stated(c, np.zeros((1, n)), [0.5], [(np.arange(n), laplacian(n))])
    assert QuadraticRowsAsCones(Plain.of(problem)).problem.A.nnz == 2 * (n - 1)
    assert solved(problem).objective == pytest.approx(-((n - 1) ** 0.5), rel=1e-7)


@pytest.mark.parametrize("noise", [0, 1e-10])
def test_square_root_of_a_matrix_of_low_rank(noise):
    rng = np.random.default_rng(0)
    root = rng.normal(size=(4, 40))
    M = sp.csr_array(block_diag(root.T @ root - noise * np.eye(40), 1e-20, np.ones((2, 2))))
    found = SquareRoot(M, np.repeat([0, 1, 2], [40, 1, 2]))
    F = found.factor
    assert abs(F.T @ F - M).max() < 1e-9 + 1e2 * noise
    assert noise or F.shape[0] == 6
    image = F @ rng.normal(size=43)
    assert F @ found.preimage(image) == pytest.approx(image, abs=1e-8)


def test_a_row_that_is_not_convex_is_refused():
    with pytest.raises(InputError, match="not convex"):
        expsolve.solve(stated([1, 1], [[0, 0]], [1], [([0, 1], [[1, 2], [2, 1]])]))


def test_a_block_of_zeros_leaves_a_linear_row():
    problem = stated([-1], [[1]], [2], [([0], [[0.0]])])
    assert solved(problem).objective == pytest.approx(-2)


@either_sense
@either_limit
def test_disjoint_balls(sense, side):
    blocks = [([0, 1], np.eye(2))] * 2
    problem = stated([1, 1], [[0, 0], [-3, 0]], [0.5, -4], blocks, sense=sense, side=side)
    ray = solved(problem, "primal_infeasible").certificate
    assert (side * ray.y < 0).all()
    assert ray.y @ ray.tangents.reshape(2, 2) == pytest.approx([3 * ray.y[1], 0], abs=1e-7)


@either_sense
@either_limit
def test_unbounded_inside_a_parabola(sense, side):
    problem = stated([-1, -1], [[0, -1]], [0], [([0], [[2]])], sense=sense, side=side)
    across, along = solved(problem, "dual_infeasible").certificate.x
    assert across + along == pytest.approx(1)
    assert across**2 <= 1e-8 * along


def test_unbounded_along_the_null_space():
    problem = stated([-1, 0, 0], [[0, 0, 0]], [1], [([0, 1, 2], laplacian(3))])
    assert solved(problem, "dual_infeasible").certificate.x == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(("ray", "holds"), [([1e-5, 1], True), ([1e-3, 1], False)])
def test_a_ray_may_bend_a_row_that_it_leaves_only_far_away(ray, holds):
    problem = stated([0, -1], [[0, -1]], [0], [([0], [[2]])])
    result = solved(problem, "dual_infeasible")
    result.certificate.x[:] = ray
    assert verify(problem, result).holds == holds


def test_a_flat_row_is_still_no_ray():
    result = solved(Problem([-1]), "dual_infeasible")
    assert not verify(stated([-1], [[0]], [1], [([0], [[1e-10]])]), result)


@either_sense
@either_limit
@pytest.mark.parametrize(
    ("M", "c", "lower", "upper", "status", "objective"),
    [
        (CONE, [0, 1, 0], [2, 0, 3], [2, INF, 3], "optimal", 5),
        (CONE, [1, 1, 0], [-INF, 0, -INF], INF, "optimal", 0),
        (CONE, [0, 1, 0], [2, 0, 3], [2, 4, 3], "primal_infeasible", None),
        (CONE, [3, 1, 0], [-INF, 0, -INF], INF, "dual_infeasible", None),
        (ROTATED, [1, 0, 0], [0, 6, 2], [INF, 6, 2], "optimal", 6),
        (ROTATED, [1, 0, 0], [0, 6, 2], [5, 6, 2], "primal_infeasible", None),
        (ROTATED, [1, 2, 1], [0, -INF, 0], INF, "dual_infeasible", None),
    ],
)
def test_conic_row(M, c, lower, upper, status, objective, sense, side):
    options = {"conic": [0], "bounds": (np.array(lower), upper), "sense": sense, "side": side}
    result = solved(stated(c, [[0, 0, 0]], [0], [([0, 1, 2], M)], **options), status)
    if objective is not None:
        assert result.objective == pytest.approx(sense * objective, abs=1e-6)
    if objective:
        assert result.dual.tangents == pytest.approx(result.primal.x, rel=1e-3)


def test_conic_and_convex_rows_together_and_a_changed_tangent():
    blocks = [([0, 1, 2], CONE), ([1], [[2]])]
    bounds = (np.array([-INF, 0, -INF]), INF)
    problem = stated([6, 0, 4], np.zeros((2, 3)), [0, 4], blocks, conic=[0], bounds=bounds)
    result = solved(problem)
    assert result.objective == pytest.approx(-10)
    for change in 1e-4 * np.eye(4):
        dual = replace(result.dual, tangents=result.dual.tangents + change)
        assert not verify(problem, replace(result, dual=dual))


def test_a_tangent_outside_the_cone_proves_nothing():
    """It would cut off the feasible points with x0 >= 1."""
    options = {"conic": [0], "bounds": (np.array([1, 0, 0]), INF)}
    problem = stated([0, 0, 0], [[0, 0, 0]], [0], [([0, 1, 2], CONE)], **options)
    result = solved(Problem([0], [[0]], [1]), "primal_infeasible")
    ray = replace(result.certificate, y=[-1], s=[1, 0, 0], tangents=[1 / 8, 0, 0])
    assert "dual error" in verify(problem, replace(result, certificate=ray)).reason


def crossed_cone(tail, rotated=False):
    """The tail's variables come first."""
    return block_diag(tail, [[0, -3], [-3, 0]] if rotated else -3)


@either_sense
@either_limit
@pytest.mark.parametrize("rotated", [False, True])
@pytest.mark.parametrize("rank", [2, 5])
def test_cone_with_cross_terms(sense, side, rotated, rank):
    """With the heads at 1, the least of `w'F v` on `|F v| <= r` is `-r |w|`."""
    rng = np.random.default_rng(rank)
    F, w, n = rng.normal(size=(rank, 5)), rng.normal(size=rank), 7 + rotated
    M = crossed_cone(block_diag(F.T @ F, 2), rotated)
    bounds = np.where(np.arange(n) < 6, -INF, 0), np.where(np.arange(n) < 6, INF, 1)
    blocks = [(np.arange(n), M), ([0, n - 1], np.diag([1e-6, -1e3]))]
    options = {"conic": [0, 1], "bounds": bounds, "sense": sense, "side": side}
    result = solved(
        stated(np.r_[w @ F, np.zeros(n - 5)], np.zeros((2, n)), [0, 0], blocks, **options)
    )
    radius = np.sqrt(6 if rotated else 3)
    assert result.objective == pytest.approx(-sense * radius * np.linalg.norm(w), rel=1e-6)


@pytest.mark.parametrize(
    ("c", "lower", "upper", "status"),
    [
        ([0, 0, 0], [1, 1, 0], [1, 1, 1], "primal_infeasible"),
        ([-3, 0, 1], [-INF, -INF, 0], INF, "dual_infeasible"),
        ([0.1, 0, 1], [-INF, -INF, 0], INF, "optimal"),
    ],
)
def test_verdicts_on_a_cone_with_cross_terms(c, lower, upper, status):
    blocks, bounds = [([0, 1, 2], crossed_cone([[2, 1], [1, 2]]))], (np.array(lower), upper)
    problem = stated(c, [[0, 0, 0]], [0], blocks, conic=[0], bounds=bounds)
    assert solved(problem, status).status == status


def test_the_check_counts_the_cross_terms():
    def with_cross_term(entry):
        blocks = [([0, 1, 2], crossed_cone([[2, entry], [entry, 2]]))]
        bounds = np.array([1, 1, 0]), [1, 1, 1]
        return stated([0, 0, 0], [[0, 0, 0]], [0], blocks, conic=[0], bounds=bounds)

    result = solved(with_cross_term(-1))
    assert "primal" in verify(with_cross_term(-0.499), result).reason


def test_the_two_heads_of_a_wide_ball_are_of_one_size():
    problem = stated([1, 1], [[0, 0]], [1e12], [(np.arange(2), np.eye(2))])
    conic = QuadraticRowsAsCones(Plain.of(problem)).problem
    assert conic.b[conic.rows.cones.members[:2]] == pytest.approx([1e6, 1e6])
