import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import block_diag

from expsolve.base import threads
from expsolve.linalg import LDL, Analysis, minimum_degree, schedule


def scattered(rng, n, per_row):
    return rng.random((n, n)) < per_row / n


def banded(n, reach):
    return np.abs(np.subtract.outer(np.arange(n), np.arange(n))) <= reach


def arrow(rng, blocks, width, dense, fraction):
    """Small diagonal blocks that share some of the last `dense` rows."""
    pattern = block_diag(*[np.ones((width, width))] * blocks, np.eye(dense)) != 0
    pattern[:-dense, -dense:] = np.repeat(rng.random((blocks, dense)) < fraction, width, axis=0)
    return pattern


def grid(side):
    path = banded(side, 1)
    return np.kron(path, path)


PATTERNS = {
    "empty": lambda rng: np.zeros((0, 0), bool),
    "single": lambda rng: np.ones((1, 1), bool),
    "diagonal": lambda rng: np.eye(9, dtype=bool),
    "short columns": lambda rng: banded(60, 3),
    "band": lambda rng: banded(200, 20),
    "forest": lambda rng: scattered(rng, 300, 0.7),
    "scattered": lambda rng: scattered(rng, 900, 4),
    "grid": lambda rng: grid(25),
    "small dense": lambda rng: np.ones((18, 18), bool),
    "dense": lambda rng: np.ones((450, 450), bool),
    "full arrow": lambda rng: arrow(rng, 400, 1, 60, 1.0),
    "wide arrow": lambda rng: arrow(rng, 100, 3, 300, 0.6),
    "sparse arrow": lambda rng: arrow(rng, 300, 2, 220, 0.1),
    "thick arrow": lambda rng: arrow(rng, 3, 280, 50, 0.7),
}


def quasi_definite(rng, pattern):
    n = len(pattern)
    signs = rng.choice(np.array([-1, 1], np.int8), n)
    matrix = np.triu((pattern | pattern.T) * rng.standard_normal((n, n)), 1)
    matrix += matrix.T
    same_sign = np.equal.outer(signs, signs)
    return matrix + np.diag(signs * (1 + np.abs(matrix * same_sign).sum(axis=1))), signs


def upper_of(matrix):
    """The upper triangle, with its whole diagonal and its rows in descending order."""
    columns, rows = np.nonzero(np.tril((matrix != 0) | np.eye(len(matrix), dtype=bool)))
    order = np.lexsort((-rows, columns))
    indptr = np.searchsorted(columns, np.arange(len(matrix) + 1)).astype(np.int32)
    entries = (matrix[rows, columns][order], rows[order].astype(np.int32), indptr)
    return sp.csc_array(entries, shape=matrix.shape)


def in_natural_order(matrix, signs):
    upper = upper_of(np.array(matrix, float))
    return LDL(Analysis(upper, np.arange(len(signs))), np.array(signs, np.int8)), upper.data


def factored_matrix(ldl, n):
    inverse = np.eye(n)
    ldl.solve(inverse)
    return np.linalg.inv(inverse)


@pytest.mark.parametrize("shuffled", [False, True])
@pytest.mark.parametrize("name", PATTERNS)
def test_solves_like_a_dense_solver(name, shuffled):
    rng = np.random.default_rng(1)
    matrix, signs = quasi_definite(rng, PATTERNS[name](rng))
    n = len(signs)
    upper = upper_of(matrix)
    ldl = LDL(Analysis(upper, rng.permutation(n) if shuffled else minimum_degree(upper)), signs)
    for scale, shape in [(1.0, (n,)), (0.5, (2, n)), (3.0, (5, n))]:
        shift = rng.random(n)
        assert ldl.factor(scale * upper.data, shift, 0.0, 1e-7) == 0
        rhs = rng.standard_normal(shape)
        expected = np.linalg.solve(scale * matrix + np.diag(signs * shift), rhs.T).T
        ldl.solve(rhs)
        np.testing.assert_allclose(rhs, expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("name", ["empty", "diagonal", "forest", "grid", "sparse arrow"])
def test_tree_and_counts_match_dense_elimination(name):
    rng = np.random.default_rng(2)
    matrix, signs = quasi_definite(rng, PATTERNS[name](rng))
    given = rng.permutation(len(signs))
    analysis = Analysis(upper_of(matrix), given)

    def filled(order):
        pattern = matrix[np.ix_(order, order)] != 0
        for j in range(len(order)):
            pattern[j + 1 :][pattern[j + 1 :, j], j:] |= pattern[j:, j]
        return np.tril(pattern)

    factor = filled(analysis.permutation)
    below = [np.flatnonzero(column)[1:] for column in factor.T]
    assert analysis.counts.tolist() == factor.sum(axis=0).tolist()
    assert analysis.parent.tolist() == [rows[0] if len(rows) else -1 for rows in below]
    assert analysis.nonzeros == filled(given).sum()
    assert analysis.flops == np.square(filled(given).sum(axis=0)).sum()


@pytest.mark.parametrize("scale", [1e-100, 1.0, 1e100])
@pytest.mark.parametrize("name", ["short columns", "grid", "dense", "wide arrow"])
def test_corrects_pivots_as_the_rule_says(name, scale):
    rng = np.random.default_rng(3)
    matrix, signs = quasi_definite(rng, PATTERNS[name](rng))
    n = len(signs)
    matrix[np.diag_indices(n)] *= rng.choice([1, 1, 1, 1, -1], n)
    upper = upper_of(matrix)
    analysis = Analysis(upper, minimum_degree(upper))
    inflation, boost = 0.3, 0.8

    order = analysis.permutation
    expected = matrix[np.ix_(order, order)]
    lower, pivots, corrected = np.zeros((n, n)), np.zeros(n), 0
    for j, sign in enumerate(signs[order]):
        column = expected[j:, j] - lower[j:] @ (pivots * lower[j])
        magnitude = abs(expected[j, j]) + lower[j] ** 2 @ np.abs(pivots)
        pivots[j] = column[0] + sign * inflation * magnitude
        if sign * pivots[j] <= 0:
            pivots[j] = sign * max(abs(pivots[j]), boost * magnitude)
            corrected += 1
        expected[j, j] += pivots[j] - column[0]
        column[0] = pivots[j]
        lower[j:, j] = column / pivots[j]

    ldl = LDL(analysis, signs)
    assert ldl.factor(scale * upper.data, np.zeros(n), inflation, boost) == corrected > 0
    actual = factored_matrix(ldl, n)[np.ix_(order, order)] / scale
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-7)


def test_a_narrow_column_joins_a_supernode_that_is_then_cut():
    pattern = np.ones((600, 600), bool)
    pattern[0, 400:450] = pattern[400:450, 0] = False
    matrix, signs = quasi_definite(np.random.default_rng(5), pattern)
    ldl, values = in_natural_order(matrix, signs)
    assert ldl.factor(values, np.zeros(600), 0.0, 1e-7) == 0
    np.testing.assert_allclose(factored_matrix(ldl, 600), matrix, rtol=0, atol=1e-8)


def test_a_pivot_with_no_terms_becomes_its_sign():
    ldl, values = in_natural_order(np.zeros((2, 2)), [1, -1])
    assert ldl.factor(values, np.zeros(2), 0.0, 1e-7) == 2
    np.testing.assert_array_equal(factored_matrix(ldl, 2), np.diag([1, -1]))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("entry", [0, 2, -1])
@pytest.mark.parametrize("n", [3, 250])
def test_reports_a_pivot_that_is_not_finite_and_recovers(n, entry, bad):
    matrix, signs = quasi_definite(np.random.default_rng(4), np.ones((n, n), bool))
    ldl, values = in_natural_order(matrix, signs)
    spoiled = values.copy()
    spoiled[entry] = bad
    assert ldl.factor(spoiled, np.zeros(n), 0.0, 1e-7) == -1
    assert ldl.factor(values, np.zeros(n), 0.0, 1e-7) == 0
    np.testing.assert_allclose(factored_matrix(ldl, n), matrix, rtol=0, atol=1e-9)


def test_rejects_arguments_that_do_not_fit():
    ldl, values = in_natural_order(np.eye(3), [1, 1, 1])
    with pytest.raises(ValueError, match="one value for each entry"):
        ldl.factor(values[:2], np.zeros(3), 0.0, 0.0)
    with pytest.raises(ValueError, match="length 3"):
        ldl.solve(np.zeros(4))
    with pytest.raises(ValueError, match="a sign"):
        in_natural_order(np.eye(2), [1, 0])
    with pytest.raises(ValueError, match="each node once"):
        Analysis(upper_of(np.eye(3)), np.array([0, 1, 1]))
    with pytest.raises(ValueError, match="upper triangle"):
        Analysis(sp.csc_array(np.ones((2, 2))), np.arange(2))


@pytest.mark.parametrize("tall", [False, True])
@pytest.mark.parametrize("count", [2, 5])
@pytest.mark.parametrize("name", PATTERNS)
def test_threads_give_the_same_solution_each_time(name, count, tall, monkeypatch, fine_grain):
    monkeypatch.setattr(schedule, "TASK_FLOPS", 1)
    monkeypatch.setattr(schedule, "TALL", 0 if tall else np.inf)
    monkeypatch.setattr(schedule, "LEAST_SAVING", -1)
    rng = np.random.default_rng(6)
    matrix, signs = quasi_definite(rng, PATTERNS[name](rng))
    matrix[np.diag_indices(len(signs))] *= rng.choice([1, 1, 1, 1, -1], len(signs))
    upper, rhs = upper_of(matrix), rng.standard_normal((3, len(signs)))
    analysis = Analysis(upper, minimum_degree(upper))

    def solved(count):
        with threads.limit(count):
            ldl, x = LDL(analysis, signs), rhs.copy()
            for _ in range(2):
                corrected = ldl.factor(upper.data, np.zeros(len(signs)), 0.3, 0.8)
            ldl.solve(x)
        return corrected, x

    serial, parallel = solved(1), solved(count)
    assert parallel[0] == serial[0]
    np.testing.assert_allclose(parallel[1], serial[1], rtol=1e-10, atol=1e-10)
    np.testing.assert_array_equal(solved(count)[1], parallel[1])
