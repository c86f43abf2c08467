"""Sparse semidefinite constraints, split into cliques, against the same ones left whole."""

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.chain import Presolved
from expsolve.presolve.chordal import complete
from expsolve.presolve.cliques import CliqueTree
from expsolve.settings import Settings

ORDER = 90
ROWS, COLUMNS = np.tril_indices(ORDER)
DIAGONAL = sp.csr_array(sp.eye_array(len(ROWS), format="csc")[:, ROWS == COLUMNS])


def sparse_matrix(seed, density=0.01):
    """Cycles, trees and isolated nodes."""
    rng = np.random.default_rng(seed)
    C = rng.normal(size=(ORDER, ORDER)) * (rng.random((ORDER, ORDER)) < density)
    return C + C.T


def cones_after_presolve(problem, **settings):
    return len(Presolved(Plain.of(problem), Settings(**settings)).form.cones)


def cut_bound(C):
    return Problem(np.ones(ORDER), DIAGONAL, C[ROWS, COLUMNS], rows=[Cone("PSD", ORDER)])


@pytest.mark.parametrize("seed", range(3))
def test_a_split_cone_gives_the_same_optimum(seed):
    problem = cut_bound(sparse_matrix(seed))
    assert cones_after_presolve(problem) > 10
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(expsolve.solve(problem, presolve=False).objective)
    assert expsolve.verify(problem, result)


def test_a_cone_stays_whole_if_it_fills_in_or_presolve_is_off():
    assert cones_after_presolve(cut_bound(sparse_matrix(0, density=0.1))) == 1
    assert cones_after_presolve(cut_bound(sparse_matrix(0)), presolve=False) == 1


def test_two_split_cones_among_others_with_a_quadratic_objective():
    """The least t^2 with t I + C >= 0 for both matrices, and |t| <= 100."""
    matrices = [sparse_matrix(3), sparse_matrix(4)]
    identity = 1.0 * (ROWS == COLUMNS)
    A = np.r_[identity, 0, 1, identity][:, None]
    b = np.r_[matrices[0][ROWS, COLUMNS], 100, 0, matrices[1][ROWS, COLUMNS]]
    rows = [Cone("PSD", ORDER), Cone("Q", 2), Cone("PSD", ORDER)]
    problem = Problem([0], A, b, Q=[[2]], rows=rows)
    assert cones_after_presolve(problem) > 20
    result = expsolve.solve(problem)
    assert result.objective == pytest.approx(min(np.linalg.eigvalsh(C)[0] for C in matrices) ** 2)
    assert expsolve.verify(problem, result)


@pytest.mark.parametrize("status", ["primal_infeasible", "dual_infeasible"])
def test_certificates_hold_for_the_whole_cone(status):
    b, rows = sparse_matrix(5)[ROWS, COLUMNS], [Cone("PSD", ORDER)]
    if status == "primal_infeasible":  # the trace is too small for these entries
        A = sp.vstack([-np.ones((1, ORDER)), DIAGONAL])
        problem = Problem(np.ones(ORDER), A, np.r_[1, b], rows=[Cone("L+", 1), *rows])
    else:
        problem = Problem(np.linspace(-1, 1, ORDER), DIAGONAL, b, rows=rows)
    assert cones_after_presolve(problem) > 10
    result = expsolve.solve(problem)
    assert result.status == status
    assert expsolve.verify(problem, result)


@pytest.mark.parametrize("rank", [1, 3, ORDER])
def test_completion_of_a_perturbed_matrix_of_any_rank(rank):
    rng = np.random.default_rng(rank)
    pattern = sparse_matrix(6, density=0.015) != 0
    cliques = CliqueTree(sp.csr_array(np.tril(pattern).astype(int)), ORDER).cliques()
    known = np.zeros_like(pattern)
    for clique in cliques:
        known[np.ix_(clique.nodes, clique.nodes)] = True
    assert known[pattern].all()
    root, noise = rng.normal(size=(ORDER, rank)), 1e-10 * rng.normal(size=(ORDER, ORDER))
    given = (root @ root.T + noise + noise.T) * known
    Z = given.copy()
    complete(Z, cliques)
    assert np.array_equal(Z[known], given[known])
    assert np.linalg.eigvalsh(Z)[0] > -1e-8
