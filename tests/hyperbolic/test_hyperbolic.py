"""Hyperbolicity cones against the cones that they generalize, and against the published run."""

import numpy as np
import pytest
import scipy.linalg

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.models import elementary_symmetric_cone, hyperbolicity_cone


def random_slice(size, rows, seed=0):
    """The data of section 4.6 of Myklebust's thesis, with a cost inside every dual cone."""
    A = np.random.default_rng(seed).random((rows, size))
    return np.ones(size), A, -A.sum(axis=1)


def solved(problem, status="optimal", **settings):
    result = expsolve.solve(problem, **settings)
    assert result.status == status
    assert expsolve.verify(problem, result)
    return result


def test_degree_15_in_40_variables_takes_no_more_than_the_published_24_steps():
    result = solved(Problem(*random_slice(40, 15), variables=[elementary_symmetric_cone(40, 15)]))
    assert result.iterations <= 24
    assert result.errors.gap <= 1e-8


@pytest.mark.parametrize("scaling", ["primal-dual", "dual", "primal", "midpoint", "integral"])
def test_degree_2_is_a_second_order_cone(scaling):
    """Twice E_2 is the square of the sum less the sum of the squares."""
    c, A, b = random_slice(8, 3)
    rows = np.vstack([A, np.ones(8), np.eye(8)])
    peer = solved(Problem(c, rows, np.r_[b, np.zeros(9)], rows=[Cone("L=", 3), Cone("Q", 9)]))
    result = solved(Problem(c, A, b, variables=[elementary_symmetric_cone(8, 2)]), scaling=scaling)
    assert result.objective == pytest.approx(peer.objective, rel=1e-7)


def test_the_product_of_all_entries_gives_the_orthant():
    data = random_slice(6, 3)
    peer = solved(Problem(*data, variables=[Cone("L+", 6)]))
    for cone in (elementary_symmetric_cone(6, 6), hyperbolicity_cone(np.prod, np.ones(6))):
        result = solved(Problem(*data, variables=[cone]))
        assert result.objective == pytest.approx(peer.objective, rel=1e-7)


def determinant(x):
    a, b, c, d, e, f = x  # the lower triangle by rows
    return a * (c * f - e**2) - b * (b * f - d * e) + d * (b * e - c * d)


def test_a_determinant_gives_the_semidefinite_cone_beside_other_cones():
    """Maximize log t, with t at most the least eigenvalue of C."""
    C = np.array([[3.0, 1, 0], [1, 4, 2], [0, 2, 5]])
    identity, entries = np.eye(3)[np.tril_indices(3)], C[np.tril_indices(3)]
    A = scipy.linalg.block_diag(np.r_[-identity, 1, 0][:, None], 1)
    rows = [hyperbolicity_cone(determinant, identity), Cone("EXP")]
    result = solved(Problem([0, 1], A, np.r_[entries, 0, 1, 0], rows=rows, maximize=True))
    assert result.objective == pytest.approx(np.log(np.linalg.eigvalsh(C)[0]), abs=1e-7)


def test_certificates_and_changed_entries():
    cone, ones = [elementary_symmetric_cone(5, 3)], np.ones((1, 5))
    solved(Problem(np.zeros(5), ones, [1], variables=cone), "primal_infeasible")
    solved(Problem(-np.ones(5), variables=cone), "dual_infeasible")
    problem = Problem([1, 0, 0, 0, 0], ones, rows=Domain([1], [1]), variables=cone)
    result = solved(problem)
    result.primal.x[:2] += [-1e-3, 1e-3]
    assert expsolve.verify(problem, result).errors.primal > 1e-5


@pytest.mark.parametrize(
    ("polynomial", "cause"),
    [
        (lambda x: x @ x, "not hyperbolic"),
        (lambda x: x[0] * x[1] + x[0], "not homogeneous"),
        (lambda x: x[0] ** 2 - x[1] ** 2, "zero at the direction"),
        (lambda x: x[0] + x[1], "contains a line"),
        (lambda x: np.exp(x[0]), "only add and multiply"),
        (lambda x: x[0] * x[2], "out of bounds"),
    ],
)
def test_an_unusable_polynomial_is_refused(polynomial, cause):
    with pytest.raises(InputError, match=cause):
        hyperbolicity_cone(polynomial, [1, 1])


@pytest.mark.parametrize("name", ["a.cbf", "a.mps", "a.dat-s"])
def test_no_file_format_can_hold_it(tmp_path, name):
    with pytest.raises(InputError, match="hyperbolicity"):
        expsolve.write(
            Problem(np.ones(3), variables=[elementary_symmetric_cone(3, 2)]), tmp_path / name
        )
