"""The double-double factors, against arithmetic with more digits."""

import mpmath
import numpy as np
import pytest
import scipy.sparse as sp
from hard_problems import affine, model
from plain_newton import embedding_at_a_random_point, flat, plain_direction

import expsolve
from expsolve import Cone
from expsolve.linalg import Analysis, minimum_degree
from expsolve.linalg._precise import PreciseLDL, add_gram
from expsolve.newton import kkt
from expsolve.newton.system import NewtonSystem


@pytest.mark.parametrize("density", [0.15, 1.0])
def test_normal_equations_are_solved_where_a_double_has_no_digit_left(density):
    rng, n = np.random.default_rng(0), 14
    R = rng.normal(size=(n, n)) * (rng.random((n, n)) < density) + np.eye(n)
    R *= np.geomspace(1, 1e-10, n)[:, None]
    upper = sp.csc_array(np.triu(abs(R).T @ abs(R)))
    slots = sp.csc_array((np.arange(upper.nnz) + 1, upper.indices, upper.indptr)).toarray() - 1
    high, low = np.zeros((2, upper.nnz + 1))  # the last entry takes the zeros
    add_gram(R, 1.0, slots[np.triu_indices(n)].astype(np.int64) % len(high), high, low)
    factors = PreciseLDL(Analysis(upper, minimum_degree(upper)), np.ones(n))
    assert factors.factor(high, low, np.zeros(n), 0.0)
    solution = rng.normal(size=(1, n))
    with mpmath.workdps(60):
        root = mpmath.matrix(R.tolist())
        exact = np.array(mpmath.lu_solve(root.T * root, solution[0].tolist()), float).ravel()
    factors.solve(solution)
    assert np.linalg.cond(R) > 1e9
    assert solution[0] == pytest.approx(exact, rel=0, abs=1e-8 * abs(exact).max())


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
