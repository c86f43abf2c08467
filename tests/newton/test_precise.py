"""The double-double factors, against arithmetic with more digits."""

import mpmath
import numpy as np
import pytest
import scipy.sparse as sp
from hard_problems import affine, model
from plain_newton import embedding_at_a_random_point, flat, plain_direction

import expsolve
from expsolve import Cone
from expsolve.base import threads
from expsolve.linalg import LDL, Analysis, minimum_degree
from expsolve.linalg._cliques import Cliques
from expsolve.linalg._precise import PreciseLDL
from expsolve.newton import kkt
from expsolve.newton.system import NewtonSystem


@pytest.mark.parametrize("portable", [False, True])
@pytest.mark.parametrize("n", [9, 14, 40])
def test_normal_equations_are_solved_where_a_double_has_no_digit_left(n, portable):
    rng = np.random.default_rng(0)
    R = (rng.normal(size=(n, n)) + np.eye(n)) * np.geomspace(1, 1e-10, n)[:, None]
    star = np.eye(n + 1)
    star[:, n] = 1  # the last node stands for the block
    upper = sp.csc_array(star)
    ldl = LDL(Analysis(upper, np.roll(np.arange(n + 1), 1)), np.ones(n + 1))
    factors = PreciseLDL(ldl, portable)
    factors.load(1.0 * (np.arange(upper.nnz) == upper.nnz - 1))
    factors.add_gram(Cliques(ldl, [0, n], np.arange(n)), 0, R)
    assert factors.factor(np.zeros(n + 1), 0.0)
    solution = rng.normal(size=(1, n + 1))
    with mpmath.workdps(60):
        root = mpmath.matrix(R.tolist())
        exact = np.array(mpmath.lu_solve(root.T * root, solution[0, :n].tolist()), float).ravel()
    factors.solve(solution[0])
    assert np.linalg.cond(R) > 1e9
    assert solution[0, :n] == pytest.approx(exact, rel=0, abs=1e-8 * abs(exact).max())


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("density", [0.01, 0.05, 1])
def test_sparse_quasi_definite_systems_agree_with_a_dense_solve(fine_grain, density, count):
    rng, n = np.random.default_rng(1), 300
    signs, lower = rng.choice([-1, 1], n), np.tril(rng.random((n, n)) < density, -1)
    matrix = lower * rng.normal(size=(n, n))
    matrix += matrix.T + np.diag(signs * (1 + n * density))
    upper, rhs = sp.csc_array(np.triu(matrix)), rng.normal(size=n)
    with threads.limit(count):
        ldl, found = LDL(Analysis(upper, minimum_degree(upper)), signs), rhs.copy()
        factors = PreciseLDL(ldl)
        factors.load(upper.data)
        assert factors.factor(np.zeros(n), 0.0)
    factors.solve(found)
    assert found == pytest.approx(np.linalg.solve(matrix, rhs), abs=1e-11)


@pytest.mark.parametrize("affordable", [True, False])
@pytest.mark.parametrize("extra", ["plain", "quadratic", "semidefinite"])
def test_steadied_directions_agree_with_a_dense_solve(monkeypatch, extra, affordable):
    monkeypatch.setattr(kkt, "MOST_PRECISE_WORK", np.inf if affordable else 0)
    embedding = embedding_at_a_random_point(np.random.default_rng(0), "primal-dual", extra)
    newton = NewtonSystem(embedding)
    assert newton.kkt.steady()
    assert not newton.kkt.steady()
    assert newton.factor(embedding.mu)
    exact = plain_direction(embedding, 0.0)
    assert flat(newton.affine) == pytest.approx(exact, abs=1e-11 if affordable else 1e-3)


def test_the_gain_of_a_stiff_system_is_found_to_the_tolerance():
    """A sum of lags peaks at frequency 0. Its inequality has a Schur complement near singular."""
    n, rng = 10, np.random.default_rng(0)
    b, c = rng.uniform(0.5, 2, (2, n))
    i, j = np.tril_indices(n)
    one, entries, (gain,) = affine(len(i), 1)
    X = np.zeros((n, n, len(one)))
    X[i, j] = X[j, i] = entries
    block = np.zeros((n + 2, n + 2, len(one)))
    block[:n, :n], block[n, :n], block[n + 1, :n] = 2 * X, -b @ X, -np.outer(c, one)
    block[n, n] = block[n + 1, n + 1] = gain
    cones = [Cone("PSD", n), Cone("PSD", n + 2)]
    result = expsolve.solve(
        model(gain, (cones, np.vstack([entries, block[np.tril_indices(n + 2)]])))
    )
    assert result.status == "optimal"
    assert result.objective == pytest.approx(b @ c, rel=1e-8)


def test_the_factors_change_once_refining_them_costs_more():
    embedding = embedding_at_a_random_point(np.random.default_rng(0), "primal-dual", "plain")
    newton = NewtonSystem(embedding)
    assert newton.factor(embedding.mu)
    before = newton.refinement.solves
    newton.aim(0.3, newton.rhs)
    newton.refine(newton.rhs, embedding.point.blank(), 1e-13)
    assert before < newton.refinement.solves <= 5
    assert not newton.kkt.steady_if_cheaper(newton.refinement.solves)
    assert newton.kkt.steady_if_cheaper(100)
    assert newton.kkt.steadied
