"""Each reduction is seen to fire, and what is recovered passes the check on the original data."""

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.reductions import Reductions
from expsolve.problem import altered

INF = np.inf


def linear(c, A, rows, variables=None, **more):
    """Rows and variables are (lower, upper) pairs. Variables are nonnegative unless given."""
    limits = np.transpose(variables or [(0, INF)] * len(c))
    return Problem(c, A, rows=Domain(*np.transpose(rows)), variables=Domain(*limits), **more)


def conic(c, A, b, *cones, **more):
    return Problem(c, A, b, variables=cones, **more)


def with_pair(c, A, rows, variables=None):
    """The first two columns also meet two rows that no reduction applies to."""
    pair = np.zeros((2, len(c)))
    pair[:, :2] = [[1, 2], [3, 1]]
    return linear(c, np.vstack([pair, A]), [(2, INF), (3, INF), *rows], variables)


def beside(problem, other):
    """Two independent problems as one."""

    def joined(first, second):
        limits = np.append(first.lower, second.lower), np.append(first.upper, second.upper)
        return Domain(*limits, first.cones.joined(second.cones, len(first)))

    n = len(other.c)
    return Problem(
        np.append(problem.c, -other.c if problem.maximize else other.c),
        sp.block_diag([problem.A, other.A]),
        np.append(problem.b, other.b),
        Q=None if problem.Q is None else sp.block_diag([problem.Q, np.zeros((n, n))]),
        rows=joined(problem.rows, other.rows),
        variables=joined(problem.variables, other.variables),
        maximize=problem.maximize,
    )


def solved(problem, status):
    result = expsolve.solve(problem)
    assert result.status == status
    assert expsolve.verify(problem, result).holds
    return result


POSITIVE, FREE, EXP = (0, INF), (-INF, INF), Cone("EXP")

# name: the problem, and the shape of its matrix once reduced
CASES = {
    "empty row": (with_pair([1, 1], [[0, 0]], [(-1, 0)]), (2, 2)),
    "free row": (with_pair([1, 1], [[1, 1]], [FREE]), (2, 2)),
    "singleton row": (with_pair([1, 1], [[-2, 0]], [(-INF, -1)]), (2, 2)),
    "parallel row": (with_pair([1, 1], [[-2, -4]], [(-9, -5)]), (2, 2)),
    "redundant row": (with_pair([1, 1], [[1, 1]], [(-1, INF)]), (2, 2)),
    "dependent row": (
        linear(
            [1, 2, 3, 1], [[1, 1, 1, 2], [1, 2, 4, 1], [2, 3, 5, 3]], [(5, 5), (8, 8), (13, 13)]
        ),
        (2, 4),
    ),
    "fixed column": (
        with_pair([1, 1, 5], [[1, 1, -1]], [(0, 9)], [*[POSITIVE] * 2, (2, 2)]),
        (3, 2),
    ),
    "empty column": (with_pair([1, 1, 2], np.zeros((0, 3)), []), (2, 2)),
    "dominated column": (with_pair([1, 1, 1], [[1, -1, 1]], [(-INF, 0)]), (3, 2)),
    "loose column": (with_pair([1, 1, 0], [[1, -1, 1], [1, 1, -2]], [(5, INF), (-INF, 0)]), (2, 2)),
    "free singleton": (
        with_pair([1, 2, 1], [[1, 1, 2]], [(1, 1)], [*[POSITIVE] * 2, FREE]),
        (2, 2),
    ),
    "implied free singleton": (with_pair([1, 1, 1], [[1, 1, -2]], [(-1, -1)]), (2, 2)),
    "pressed row": (with_pair([1, 2, 1], [[1, 1, 2]], [(1, 4)], [*[POSITIVE] * 2, FREE]), (2, 2)),
    "slack column": (with_pair([1, 1, 1], [[1, 1, -1]], [(4, 4)]), (3, 2)),
    "doubleton": (with_pair([1, 1, 1], [[1, 0, -2], [1, -1, 1]], [(0.5, 0.5), (-9, 2)]), (3, 2)),
    "forcing row": (
        with_pair(
            [1, 1, -1, 2],
            [[0, 0, 1, -1], [1, 1, 1, 1]],
            [(-INF, -2), (4, 9)],
            [*[POSITIVE] * 3, (0, 2)],
        ),
        (3, 2),
    ),
    "fixed column of Q": (
        linear([1, -9], [[0, 2]], [(4, 4)], [FREE, FREE], Q=[[-2, 1], [1, -2]], maximize=True),
        (0, 1),
    ),
    "doubletons into a cone": (
        conic([0, 0, -1, 1], [[1, 0, 0, -2], [0, 1, 0, 0]], [0, -1], EXP, Cone("F", 1)),
        (3, 2),
    ),
    "exponential cones forced to their edge": (
        conic([0, -1, -1] * 2, [[0, 1, 0, 0, 2, 0], *np.eye(6)[[0, 3]]], [0, -1, -3], EXP, EXP),
        (0, 0),
    ),
    "exponential cone with constant heads": (
        conic([0, 0, -1], np.eye(3)[:2], [-3, -2], EXP),
        (0, 0),
    ),
    "second-order cone forced to zero": (
        conic([1, 3, -4, -1], [[1, 0, 0, 1]], [0], Cone("Q", 3), Cone("L+", 1)),
        (0, 0),
    ),
    "rotated cone forced to zero": (conic([1, -1, 7], [[1, 2, 0]], [0], Cone("QR", 3)), (0, 0)),
    "power cone forced to zero": (
        conic([1, -1, 7], [[1, 2, 0]], [0], Cone("POW", 3, [1, 3])),
        (0, 0),
    ),
    "constant cone": (conic([1, 1, 1], np.eye(3), [-2, -1, 1], Cone("POW", 3, [1, 2])), (0, 0)),
    "sum into a cone's tail": (
        conic(
            [1, 0, 0, 0, 0],
            [[0, 1, 0, 0, 0], [0, 0, -1, 2, 1], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1]],
            [-1, 0, 1, 1],
            EXP,
            Cone("F", 2),
            rows=[Cone("L=", 2), Cone("L+", 2)],
        ),
        (3, 3),
    ),
    "forcing head": (
        Problem([-1, 1], [[-1, -1], [1, 0]], rows=[Cone("Q", 2)], variables=[Cone("L+", 2)]),
        (0, 0),
    ),
    "limits on a cone's members": (
        Problem(
            [1, 0, -1],
            [[0, 1, 0]],
            [-1],
            variables=Domain([0, 0, -INF], [0.5, 4, INF], Domain.product([EXP]).cones),
        ),
        (3, 2),
    ),
}
INFEASIBLE = linear([1, 1], [[1, 2], [3, 1], [1, 1]], [(2, INF), (3, INF), (-INF, 1)])
UNBOUNDED = linear([-1, -1], [[1, -2], [-3, 1]], [(-INF, 1), (-INF, 1)])


@pytest.mark.parametrize("name", CASES)
def test_reduction_fires_and_is_undone(name):
    problem, shape = CASES[name]
    assert Reductions(Plain.of(problem)).problem.A.shape == shape
    solved(problem, "optimal")
    solved(beside(problem, INFEASIBLE), "primal_infeasible")
    solved(beside(problem, UNBOUNDED), "dual_infeasible")


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name][0].Q is None])
def test_certificate_passes_through_the_reduction(name):
    """A row that asks for more than the optimum needs all of the dual solution to refute it."""
    problem = CASES[name][0]
    best, rows = expsolve.solve(problem).objective, problem.rows
    greedy = altered(
        problem,
        A=sp.vstack([problem.A, sp.csr_array([problem.c])], format="csr"),
        b=np.append(problem.b, 0),
        rows=Domain(np.append(rows.lower, -INF), np.append(rows.upper, best - 0.1), rows.cones),
    )
    solved(greedy, "primal_infeasible")


@pytest.mark.parametrize(
    "problem",
    [
        linear([1], [[0]], [(1e-6, 1)]),
        conic([1, 1], np.eye(2), [-1, -1.0001], Cone("Q", 2)),
        linear([1], [[1e-6]], [(-INF, -1e-10)]),
        linear([1, 1], [[1, 1]], [(2 + 1e-6, INF)], [(0, 1)] * 2),
        with_pair([1, 1], [[1e6, 2e6]], [(-INF, 2e6 - 1)]),
        linear([1, 1, 1], [[1, 1, 1], [1, 2, 4], [2, 3, 5]], [(3, 3), (7, 7), (10.0001, 10.0001)]),
    ],
)
def test_slight_infeasibility_is_kept(problem):
    assert Reductions(Plain.of(problem)).problem.A.shape[0] > 0
    solved(problem, "primal_infeasible")


def test_unbounded_column_is_kept():
    problem = with_pair([1, 1, -1e-3], [[1, 1, 1]], [(1, INF)])
    assert Reductions(Plain.of(problem)).problem.A.shape[1] == 3
    solved(problem, "dual_infeasible")


def test_rounding_does_not_hide_a_forcing_row():
    problem = linear([1, 1], [[0.1, 0.2]], [(0.3, INF)], [(0, 1)] * 2)
    assert Reductions(Plain.of(problem)).problem.A.shape == (0, 0)


@pytest.mark.parametrize(
    "problem",
    [
        with_pair([1, 1], np.zeros((0, 2)), []),
        conic([1, 0, 1], [[1, 2, 0]], [-1], Cone("PSD", 2)),
        linear([1, 1], [[1, 0]], [(1, 1)], [(1, 0), POSITIVE]),
    ],
)
def test_problem_with_nothing_to_reduce_is_returned_itself(problem):
    plain = Plain.of(problem)
    assert Reductions(plain).problem is plain


def test_long_chain_through_a_dense_row_fits_the_budget():
    n = 5000
    A = sp.vstack([sp.eye_array(n - 1, n) - sp.eye_array(n - 1, n, k=1), np.ones((1, n))])
    problem = linear(np.ones(n), A, [(0, 0)] * (n - 1) + [(1, INF)])
    assert Reductions(Plain.of(problem)).problem.A.shape == (0, 0)


def random_limits(rng, point):
    below, above = rng.choice([0, 1, INF], (2, len(point)), p=[0.4, 0.15, 0.45])
    return point - below, point + above


def random_problem(rng):
    """Small whole numbers and limits that are often tight, so that reductions feed each other."""
    m, loose = rng.integers(2, 10, 2)
    kinds = [EXP, Cone("Q", 3), Cone("QR", 3), Cone("POW", 3, [1, 2])]
    cones = [kinds[k] for k in rng.integers(4, size=rng.integers(3))]
    x = np.append([2.0, 1, -1] * len(cones), rng.integers(-2, 3, loose))
    n, lower, upper = len(x), *random_limits(rng, x)
    lower[:-loose], upper[:-loose] = -INF, INF
    A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 2.5 / n)
    A = np.vstack([A, -2 * A[0], A[0] + A[1]])
    b, root = rng.integers(-2, 3, m + 2), rng.integers(-1, 2, (1, n)) * (rng.random() < 0.2)
    moved = A @ x + b + rng.choice([0, 3], m + 2, p=[0.97, 0.03])
    sense = rng.choice([-1, 1])
    c = rng.integers(-2, 3, n) + np.append([4, 3, -1] * len(cones), np.zeros(loose))
    return Problem(
        sense * c,
        A,
        b,
        Q=sense * root.T @ root,
        rows=Domain(*random_limits(rng, moved)),
        variables=Domain(lower, upper, Domain.product(cones).cones),
        maximize=sense < 0,
    )


@pytest.mark.parametrize("seed", range(4))
def test_random_problems_agree_with_no_presolve(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        problem = random_problem(rng)
        plain, reduced = expsolve.solve(problem, presolve=False), expsolve.solve(problem)
        if plain.status == "optimal":
            assert reduced.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-6)
        elif plain.status.endswith("infeasible"):
            assert reduced.status.endswith("infeasible")  # a problem may be so in both ways
        else:
            continue
        assert expsolve.verify(problem, reduced).holds
