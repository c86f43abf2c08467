"""Semidefinite and quadratic problems whose answers linear algebra gives."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from eigenvalue_problems import least_eigenvalue_problem

import expsolve
from expsolve import Cone, Domain, InputError, Problem


@pytest.mark.parametrize("form", ["variable", "dual", "constraint", "substituted"])
def test_least_eigenvalue_without_a_matrix_of_order_n_squared(form):
    order = 80
    C = np.random.default_rng(0).normal(size=(order, order))
    C += C.T
    problem = least_eigenvalue_problem(C, form)
    tracemalloc.start()
    result = expsolve.solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.linalg.eigvalsh(C)[0], rel=1e-7)
    assert peak < 8 * (order**2 / 2) ** 2 / 8
    assert expsolve.verify(problem, result)


def test_two_constraints_on_one_matrix():
    """Over 0 <= X <= I, the least <C, X> is the sum of C's negative eigenvalues."""
    order = 12
    C = np.random.default_rng(1).normal(size=(order, order))
    C += C.T
    i, j = np.tril_indices(order)
    cone, c = [Cone("PSD", order)], C[i, j] * np.where(i == j, 1, 2)
    result = expsolve.solve(Problem(c, -sp.eye_array(len(c)), i == j, rows=cone, variables=cone))
    assert result.objective == pytest.approx(np.minimum(np.linalg.eigvalsh(C), 0).sum(), rel=1e-7)


@pytest.mark.parametrize("sense", [1, -1])
def test_quadratic_objective_agrees_with_its_kkt_system(sense):
    rng = np.random.default_rng(2)
    root, A, c, b = rng.normal(size=(6, 8)), rng.normal(size=(3, 8)), rng.normal(size=8), np.ones(3)
    Q = root.T @ root
    expected = np.linalg.solve(np.block([[Q, -A.T], [A, np.zeros((3, 3))]]), -np.r_[c, b])
    box = Domain(np.full(8, -100), 100)
    problem = Problem(sense * c, A, b, Q=sense * Q, variables=box, maximize=sense < 0)
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert np.r_[result.primal.x, sense * result.dual.y] == pytest.approx(expected, abs=1e-6)


def test_a_quadratic_objective_is_unbounded_only_along_its_null_space():
    Q = [[1, -1], [-1, 1]]
    assert expsolve.solve(Problem([-1, 0], Q=Q)).certificate.x == pytest.approx([1, 1])
    assert expsolve.solve(Problem([-1, 1], Q=Q)).objective == pytest.approx(-0.5)


def test_a_nonconvex_objective_is_refused():
    with pytest.raises(InputError, match="not convex"):
        Problem([0, 0], Q=sp.coo_array(([1, 2, 2, 1], np.int64([[0, 0, 1, 1], [0, 1, 0, 1]]))))
