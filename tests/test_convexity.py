"""A quadratic term that is semidefinite up to rounding is convex; any other is refused."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import expsolve
from expsolve import Domain, InputError, Problem

RISK = 1e-4 * np.array([[2.0, 1.0], [1.0, 2.0]])
UNITS = [1e-12, 1, 1e12]
# The variance of a riskless asset, and its covariance with the others.
NOISE = [(-1e-17, 0), (-1e-15, 0), (-1e-17, 3e-18), (0, 1e-17), (1e-40, 1e-20), (1e-32, 1e-17)]
INDEFINITE = [
    np.diag([1e8, -1]),
    np.diag([1e10, 1e4, -1]),
    np.diag([1, -1e-10]),
    np.diag([-1e-17, 0]),
    np.array([[1e8, 2], [2, 1e-8]]),
    np.array([[1, 1e-7], [1e-7, -1e-17]]),
    block_diag([[1, 2], [2, 1]], -1e-17),
]


def with_cash(variance, covariance):
    Q = block_diag(RISK, variance)
    Q[2, :2] = Q[:2, 2] = covariance
    return Q


def read_rows(folder, *matrices, kind="L"):
    """Maximize the sum of x, with each `x'Mx <= 6e-4` and the last variable at most 1."""
    n, count, sign = len(matrices[0]), len(matrices), 1 if kind == "L" else -1
    lines = ["NAME", "ROWS", " N cost", *(f" {kind} r{k}" for k in range(count))]
    lines += ["COLUMNS", *(f" x{j} cost -1" for j in range(n))]
    lines += ["RHS", *(f" rhs r{k} {sign * 6e-4}" for k in range(count))]
    lines += ["BOUNDS", f" UP bound x{n - 1} 1"]
    for k, M in enumerate(matrices):
        lines += [f"QCMATRIX r{k}", *(f" x{i} x{j} {sign * M[i, j]}" for i, j in np.argwhere(M))]
    path = folder / "rows.mps"
    path.write_text("\n".join([*lines, "ENDATA", ""]))
    return expsolve.read(path)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("noise", NOISE)
def test_noise_is_cleared_from_an_objective(noise, sign, unit):
    problem = Problem(np.zeros(3), Q=sign * unit * with_cash(*noise), maximize=sign < 0)
    assert np.array_equal(problem.Q.toarray(), sign * unit * with_cash(0, 0))


@pytest.mark.parametrize("noise", NOISE)
def test_a_portfolio_with_cash(noise):
    best, positive = np.array([0.2, 0.3, 0.5]), Domain(np.zeros(3), np.full(3, np.inf))
    c, Q = -1e4 * with_cash(0, 0) @ best, 1e4 * with_cash(*noise)
    result = expsolve.solve(Problem(c, np.ones((1, 3)), [-1], Q=Q, variables=positive))
    assert result.status == "optimal"
    assert result.primal.x == pytest.approx(best, abs=1e-6)


def test_noise_that_is_indefinite_only_as_a_whole():
    Q = block_diag(RISK, 1e-18 * (1.9 * np.eye(3) - 0.9))
    assert Problem(np.zeros(5), Q=Q).Q.nnz == 4


def test_a_row_without_a_diagonal_entry_is_never_passed_on():
    assert Problem([0, 0], Q=[[1, 1e-10], [1e-10, 0]]).Q.nnz == 1


def test_tiny_rows_that_do_no_harm_stay():
    real = block_diag([[2e12, 1e-4], [1e-4, 2e-20]], 1e-30)
    problem = Problem(np.zeros(4), Q=block_diag(real, -1e-17))
    assert np.array_equal(problem.Q.toarray(), block_diag(real, 0))


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("Q", INDEFINITE)
def test_an_indefinite_objective_is_refused(Q, unit):
    with pytest.raises(InputError, match="not convex"):
        Problem(np.zeros(len(Q)), Q=unit * Q)


@pytest.mark.parametrize("size", [1e-308, 1.7e308])
def test_entries_at_the_ends_of_the_range(size):
    assert Problem([0, 0], Q=size * np.ones((2, 2))).Q.nnz == 4
    with pytest.raises(InputError, match="not convex"):
        Problem([0, 0], Q=size * np.array([[0.5, 1], [1, 0.5]]))


@pytest.mark.parametrize("kind", ["L", "G"])
@pytest.mark.parametrize("noise", NOISE)
def test_noise_is_cleared_from_quadratic_rows(tmp_path, noise, kind):
    problem = read_rows(tmp_path, with_cash(*noise), with_cash(*noise) / 2, kind=kind)
    assert problem.quadratic_rows.columns.tolist() == [0, 1, 0, 1]
    result = expsolve.solve(problem)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-3, rel=1e-6))


def test_each_row_is_judged_on_its_own(tmp_path):
    units = np.diag([1, 1e-14])
    real = block_diag(units @ RISK @ units, 0)
    problem = read_rows(tmp_path, with_cash(1e-32, 1e-17), real)
    assert np.array_equal(problem.quadratic_rows.matrix.toarray()[2:, 2:], 2 * real[:2, :2])
    with pytest.raises(InputError, match="not convex"):
        read_rows(tmp_path, 1e20 * np.eye(2), np.diag([1, -1]))


@pytest.mark.parametrize("M", INDEFINITE)
def test_an_indefinite_row_is_refused(tmp_path, M):
    with pytest.raises(InputError, match="not convex"):
        read_rows(tmp_path, M)
