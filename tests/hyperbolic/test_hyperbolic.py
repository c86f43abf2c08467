"""Hyperbolicity cones against the cones that they generalize, and against the published run."""

import pickle
from itertools import combinations

import barriers
import numpy as np
import pytest
import scipy.linalg
from barriers import Case

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.models import (
    derivative_cone,
    elementary_symmetric_cone,
    hyperbolicity_cone,
    random_hyperbolic_problem,
    vamos_cone,
)


def random_slice(size, rows, seed=0):
    """The data of section 4.6 of Myklebust's thesis, with a cost inside every dual cone."""
    A = np.random.default_rng(seed).random((rows, size))
    return np.ones(size), A, -A.sum(axis=1)


def solved(problem, status="optimal", **settings):
    result = expsolve.solve(problem, **settings)
    assert result.status == status
    assert expsolve.verify(problem, result)
    return result


@pytest.mark.parametrize(("degree", "published"), [(15, 24), (30, 32)])
def test_40_variables_take_no_more_than_the_published_steps(degree, published):
    result = solved(random_hyperbolic_problem(elementary_symmetric_cone(40, degree), 15))
    assert result.iterations <= published
    assert result.errors.gap <= 1e-8


def test_the_generator_gives_the_data_of_the_thesis():
    problem, (c, A, b) = random_hyperbolic_problem(vamos_cone(), 3, seed=5), random_slice(8, 3, 5)
    assert np.c_[problem.A.toarray(), problem.b] == pytest.approx(np.c_[A, b])
    assert problem.c.tolist() == c.tolist()


@pytest.mark.parametrize("scaling", ["primal-dual", "dual", "primal", "midpoint", "integral"])
def test_degree_2_is_a_second_order_cone(scaling):
    """Twice E_2 is the square of the sum less the sum of the squares."""
    c, A, b = random_slice(8, 3)
    rows = np.vstack([A, np.ones(8), np.eye(8)])
    peer = solved(Problem(c, rows, np.r_[b, np.zeros(9)], rows=[Cone("L=", 3), Cone("Q", 9)]))
    result = solved(Problem(c, A, b, variables=[elementary_symmetric_cone(8, 2)]), scaling=scaling)
    assert result.objective == pytest.approx(peer.objective, rel=1e-7)


@pytest.mark.parametrize("size", [6, 20])
def test_the_product_of_all_entries_gives_the_orthant(size):
    data = random_slice(size, size // 2)
    data[0][0] = 2
    peer = solved(Problem(*data, variables=[Cone("L+", size)]))
    for cone in (elementary_symmetric_cone(size, size), hyperbolicity_cone(np.prod, np.ones(size))):
        result = solved(Problem(*data, variables=[cone]))
        assert result.objective == pytest.approx(peer.objective, rel=1e-7)


def determinant(x):
    """Of the matrix with this lower triangle, by cofactors."""

    def expanded(M):
        minors = (expanded(np.delete(M[1:], k, axis=1)) for k in range(len(M)))
        return sum((-1) ** k * M[0, k] * minor for k, minor in enumerate(minors)) if len(M) else 1

    i, j = np.tril_indices(order := int((2 * len(x)) ** 0.5))
    matrix = np.empty((order, order), object)
    matrix[i, j] = matrix[j, i] = x
    return expanded(matrix)


def matrix_cone(order):
    return hyperbolicity_cone(determinant, np.eye(order)[np.tril_indices(order)])


@pytest.mark.parametrize("order", [4, 5])
def test_a_determinant_reaches_a_solution_of_rank_one(order):
    """There it cancels all the digits of a double, several times over."""
    (i, j), C = np.tril_indices(order), np.random.default_rng(0).normal(size=(order, order))
    c = (C + C.T)[i, j] * np.where(i == j, 1, 2)
    result = solved(Problem(c, [1.0 * (i == j)], [-1], variables=[matrix_cone(order)]))
    assert result.objective == pytest.approx(np.linalg.eigvalsh(C + C.T)[0], rel=1e-7)


@pytest.mark.parametrize("gap", [1, 1e-4, 1e-9])
def test_the_barrier_of_a_determinant_keeps_its_digits_near_the_boundary(gap):
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]
    x = (turn * [1, gap, 2 * gap, 3 * gap] @ turn.T)[np.tril_indices(4)]
    p, case = matrix_cone(4)._polynomial, Case(None, lambda v: -barriers.log(determinant(v)))
    shadow, root, inverse = p.expand(x)
    assert p.barrier(x) == pytest.approx(float(case.value(x)), abs=1e-3)
    assert ((shadow + case.gradient(x)) @ inverse).astype(float) == pytest.approx(0, abs=1e-3)
    assert (inverse.T @ case.hessian(x) @ inverse).astype(float) == pytest.approx(
        np.eye(10), abs=1e-3
    )
    assert root @ inverse == pytest.approx(np.eye(10), abs=1e-5)
    assert (
        p.barrier(x - 1.001 * gap * p.direction)
        == np.inf
        > p.barrier(x - 0.999 * gap * p.direction)
    )


def elementary(x, degree):
    return sum(np.prod(chosen) for chosen in combinations(x, degree))


def vamos(x):
    """(3.2) of the thesis, with its misprint mended."""
    a, b, c, d, e, f, g, h = x
    return elementary(x, 4) - a * b * (c * d + e * f + g * h) - e * f * (c * d + g * h)


@pytest.mark.parametrize(
    ("cone", "polynomial"),
    [
        (vamos_cone(), vamos),
        (elementary_symmetric_cone(6, 4), lambda x: elementary(x, 4)),
        (derivative_cone(elementary_symmetric_cone(6, 5), 2), lambda x: 3 * elementary(x, 3)),
        (
            derivative_cone(elementary_symmetric_cone(3, 3), direction=[1, 2, 3]),
            lambda x: x[1] * x[2] + 2 * x[0] * x[2] + 3 * x[0] * x[1],
        ),
        (
            hyperbolicity_cone(lambda x: -(x[0] ** 2) / 2 + (3 * x[1:]) @ x[1:], [1, 0, 0]),
            lambda x: -(x[0] ** 2) / 2 + 3 * x[1] ** 2 + 3 * x[2] ** 2,
        ),
    ],
)
def test_the_reverse_mode_agrees_with_differences(cone, polynomial):
    x, case = np.random.default_rng(0).normal(size=cone.size), Case(None, polynomial)
    value, gradient, hessian = pickle.loads(pickle.dumps(cone))._polynomial.derivatives(x)
    assert value == pytest.approx(polynomial(x))
    assert gradient == pytest.approx(case.gradient(x).astype(float))
    assert hessian == pytest.approx(case.hessian(x).astype(float))


def test_a_derivative_cone_lets_the_least_eigenvalue_go_below_zero():
    """C - t I leaves it at the least root of the characteristic polynomial's derivative."""
    C, lower = np.array([[3.0, 1, 0], [1, 4, 2], [0, 2, 5]]), np.tril_indices(3)
    rows = [derivative_cone(matrix_cone(3))]
    result = solved(Problem([1], -np.eye(3)[lower][:, None], C[lower], rows=rows, maximize=True))
    assert result.objective == pytest.approx(np.roots(np.polyder(np.poly(C))).min(), rel=1e-7)


@pytest.mark.parametrize("size", [8, 12])
def test_a_vamos_cone_ends_at_the_root_of_its_polynomial(size):
    x, ones, cone = np.random.default_rng(0).normal(size=size), np.ones(size), vamos_cone(size)
    pairs = [(0, k) for k in range(1, size // 2)] + [(k, k + 1) for k in range(1, size // 2 - 1)]
    lines = np.array([np.polynomial.Polynomial([entry, 1]) for entry in x] + [None])[:-1]
    circuits = sum(
        lines[2 * i] * lines[2 * i + 1] * lines[2 * j] * lines[2 * j + 1] for i, j in pairs
    )
    roots = (sum(a * b * c * d for a, b, c, d in combinations(lines, 4)) - circuits).roots()
    assert np.isreal(roots).all()
    assert solved(Problem([1], ones[:, None], x, rows=[cone])).objective == pytest.approx(
        roots.max()
    )


@pytest.mark.parametrize("factors", [0, 13, 30])
def test_complex_roots_are_found_at_any_degree(factors):
    def polynomial(x):
        return (x[0] ** 3 - x[0] * x[1] ** 2 + x[1] ** 3 / 2) * np.prod(x[2:])

    assert np.iscomplex(np.roots([1, 0, -1, 0.5])).any()
    with pytest.raises(InputError, match="not hyperbolic"):
        hyperbolicity_cone(polynomial, [1, 0] + [1] * factors)


def test_the_misprinted_vamos_polynomial_is_refused():
    with pytest.raises(InputError, match="not hyperbolic"):
        hyperbolicity_cone(lambda x: vamos(x) + x[0] * x[1] * x[7] * (x[6] - x[5]), np.ones(8))
    assert hyperbolicity_cone(vamos, np.ones(8)).size == 8


@pytest.mark.parametrize(
    "polynomial",
    [
        lambda x: x[0] ** 9 * (x[0] + 0.1 * x[1]) ** 7,
        lambda x: (x[0] ** 2 + 2 * 2**0.5 * x[0] * x[1] + 1.9999999999999996 * x[1] ** 2) * x[1],
        lambda x: (x[0] ** 2 + 2 * 2**0.5 * x[0] * x[1] + 2.0000000000000009 * x[1] ** 2) * x[1],
    ],
)
def test_multiple_roots_pass_even_with_rounded_constants(polynomial):
    assert hyperbolicity_cone(polynomial, [1, 1]).size == 2


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: vamos_cone(9), "even number"),
        (lambda: derivative_cone(Cone("L+", 3)), "expected a hyperbolicity cone"),
        (lambda: derivative_cone(vamos_cone(), 4), "from 1 to 3"),
        (lambda: derivative_cone(vamos_cone(), 3), "contains a line"),
        (lambda: derivative_cone(vamos_cone(), direction=-np.ones(8)), "not inside"),
        (lambda: random_hyperbolic_problem(vamos_cone(), -1), "at least 0"),
    ],
)
def test_unusable_arguments_are_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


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
        (lambda x: 3.0, "depends on them"),
        (lambda x: np.inf * x[0] * x[1], "not finite"),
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
