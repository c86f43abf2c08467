"""Distances to a matrix variable, whose answers come from projections."""

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Problem
from expsolve.newton import damping
from expsolve.run.pipeline import Run
from expsolve.settings import Settings

ORDER = 24
ROWS, COLUMNS = np.tril_indices(ORDER)
FROBENIUS = np.where(ROWS == COLUMNS, 1, 2**0.5)


def target(seed):
    C = np.random.default_rng(seed).uniform(-1, 1, (ORDER, ORDER))
    return C + C.T


def nearest(C, weights=FROBENIUS, unit_diagonal=True):
    """The variables are the distance, and then the matrix."""
    identity = sp.eye_array(len(ROWS) + 1, format="csr")
    held = identity[1:][(ROWS == COLUMNS) & unit_diagonal]
    A = sp.vstack([held, sp.diags_array(np.append(1, weights))])
    b = np.r_[-np.ones(held.shape[0]), 0, -weights * C[ROWS, COLUMNS]]
    rows = [Cone("L=", held.shape[0]), Cone("Q", len(ROWS) + 1)]
    c, variables = identity[[0]].toarray()[0], [Cone("F", 1), Cone("PSD", ORDER)]
    return Problem(c, A, b, rows=rows, variables=variables)


def positive_part(C):
    values, vectors = np.linalg.eigh(C)
    return vectors * np.maximum(values, 0) @ vectors.T


def is_damped(problem):
    return isinstance(Run(problem, Settings()).kkt.factors, damping.DampedFactors)


def test_the_nearest_semidefinite_matrix_is_the_positive_part():
    problem = nearest(target(0), unit_diagonal=False)
    assert is_damped(problem)
    assert expsolve.solve(problem).primal.X[0] == pytest.approx(positive_part(target(0)), abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_nearest_correlation_matrix_is_that_of_alternating_projections(seed):
    C, shift = target(seed), np.zeros(ORDER)
    for _ in range(3000):
        shift += 1 - np.diag(X := positive_part(C + np.diag(shift)))
    result = expsolve.solve(nearest(C))
    assert is_damped(nearest(C))
    assert result.status == "optimal"
    assert result.primal.X[0] == pytest.approx(X, abs=1e-6)


@pytest.mark.parametrize("steadied", [False, True])
def test_the_steps_are_those_of_the_dense_system(monkeypatch, steadied):
    def objectives():
        run = Run(nearest(target(0)), Settings(max_iter=4))
        if steadied:
            run.kkt.steady()
        return [line.objective for line in run.result(run.iterate()).log]

    monkeypatch.setattr("expsolve.solver.methods.correctors.worthwhile_rounds", lambda *_: 1)
    damped = objectives()
    monkeypatch.setattr(damping, "LEAST_SIZE", np.inf)
    assert damped == pytest.approx(objectives(), rel=1e-6)


def test_uneven_weights_take_the_dense_system():
    problem = nearest(target(0), FROBENIUS * (1 + ROWS % 2))
    assert not is_damped(problem)
    assert expsolve.solve(problem).status == "optimal"
