from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from expsolve.linalg import Analysis, Sparse, minimum_degree
from expsolve.linalg.ordering.dissection import dissect
from expsolve.linalg.ordering.graph import graph_of
from expsolve.newton.order import choose_order


def upper_of(matrix):
    matrix = sp.csc_array(matrix)
    return sp.triu(abs(matrix) + abs(matrix.T) + sp.eye_array(matrix.shape[0]), format="csc")


def kkt(a):
    return upper_of(sp.block_array([[None, a.T], [a, None]]))


def grid(side):
    path = sp.eye_array(side, k=1)
    return sp.kronsum(path, path)


def fill(upper, first=None):
    """The entries of L. `Analysis` also checks that the order is a permutation."""
    return Analysis(upper, minimum_degree(upper, first)).nonzeros


@pytest.mark.parametrize("n", [0, 1, 5, 200])
def test_orders_diagonal_and_full_matrices(n):
    assert fill(upper_of(np.eye(n))) == n
    assert fill(upper_of(np.ones((n, n)))) == n * (n + 1) // 2


def test_a_tree_has_no_fill():
    n = 2000
    children = np.arange(1, n, dtype=np.int32)
    parents = np.random.default_rng(0).integers(children, dtype=np.int32)
    upper = upper_of(sp.coo_array((np.ones(n - 1), (parents, children)), shape=(n, n)))
    assert fill(upper) == upper.nnz


def test_a_grid_fills_far_less_than_its_band():
    assert fill(upper_of(grid(100))) < 225_000  # the natural order gives a million


def test_a_dense_row_comes_last():
    matrix = grid(30).tolil()
    matrix[17, :] = 1
    assert minimum_degree(upper_of(matrix))[-1] == 17


def test_long_rows_are_still_ordered_by_degree():
    """Hubs on a grid, each with leaves enough that its list goes stale."""
    hubs = grid(20)
    spokes = sp.kron(sp.eye_array(400), np.ones((1, 500)))
    leaves = sp.csc_array((spokes.shape[1],) * 2)
    upper = upper_of(sp.block_array([[hubs, spokes], [None, leaves]]))
    assert fill(upper) - 2 * spokes.nnz < 1.15 * fill(upper_of(hubs))


@pytest.mark.parametrize("seed", range(10))
def test_orders_rows_of_very_different_lengths(seed):
    rng = np.random.default_rng(seed)
    density = rng.choice([0.001, 0.003, 0.15, 0.5], (300, 1), p=[0.5, 0.4, 0.08, 0.02])
    upper = kkt(sp.csc_array(rng.random((300, 2000)) < density))
    by_length = np.argsort(np.diff((upper + upper.T).indptr), kind="stable")
    assert fill(upper) <= Analysis(upper, by_length).nonzeros


def test_first_nodes_lead_and_the_rest_suit_the_normal_equations():
    edges = sp.coo_array(grid(40))
    edges.eliminate_zeros()
    nodes = sp.eye_array(1600, format="csc")
    a = nodes[:, edges.row] - nodes[:, edges.col]
    upper = kkt(a)
    first = np.arange(upper.shape[0]) < a.shape[1]
    assert first[minimum_degree(upper, first)[: a.shape[1]]].all()
    assert fill(upper, first) - a.nnz - a.shape[1] < 1.1 * fill(upper_of(a @ a.T))


def test_a_dense_row_can_be_first():
    upper = kkt(sp.csc_array(np.ones((300, 1))))
    assert minimum_degree(upper, np.arange(301) == 0)[0] == 0


def test_rejects_a_mask_that_cannot_be_obeyed():
    upper = upper_of(np.ones((3, 3)))
    with pytest.raises(ValueError, match="adjacent"):
        minimum_degree(upper, np.array([True, True, False]))
    with pytest.raises(ValueError, match="3 nodes"):
        minimum_degree(upper, np.array([True]))


def test_the_fill_score_beats_the_degree_on_a_cube():
    path = sp.eye_array(16, k=1)
    upper = upper_of(sp.kronsum(grid(16), path))
    by_fill = Analysis(upper, minimum_degree(upper, by_fill=True))
    assert by_fill.flops < 0.9 * Analysis(upper, minimum_degree(upper)).flops


@pytest.mark.parametrize(("worthwhile", "ahead"), [(1.5, False), (1e4, True)])
def test_long_columns_wait_for_their_rows_only_if_that_is_worthwhile(worthwhile, ahead):
    rng = np.random.default_rng(0)
    long = sp.csc_array(rng.random((600, 20)) < 0.15)
    a = sp.hstack([long, sp.eye_array(600)])
    upper = kkt(a)
    lower = Sparse(upper.indptr, upper.indices, upper.data, upper.shape[0])
    matrix = SimpleNamespace(lower=lower, columns=620, first_row=620, end_row=lower.rows)
    order = choose_order(matrix, 0, worthwhile).permutation
    places, entries = np.argsort(order), a.tocoo()
    assert (places[entries.col] < places[620 + entries.row]).all() == ahead


def test_dissection_beats_the_degree_on_a_cube():
    upper = upper_of(sp.kronsum(grid(20), sp.eye_array(20, k=1)))
    dissected = Analysis(upper, minimum_degree(upper, dissected=True))
    assert dissected.flops < 0.8 * Analysis(upper, minimum_degree(upper)).flops


def test_the_first_separator_of_a_grid_is_short_and_cuts_it_evenly():
    matrix = sp.csr_array(grid(40))
    matrix.eliminate_zeros()
    rest = np.flatnonzero(dissect(graph_of(upper_of(matrix)), levels=1) == 0)
    _, pieces = connected_components(matrix[rest][:, rest], directed=False)
    assert len(rest) >= 1600 - 50
    assert np.bincount(pieces).max() < 0.7 * 1600


@pytest.mark.parametrize("density", [0, 0.001, 0.01, 0.1, 1])
def test_dissection_keeps_first_nodes_first(density):
    upper = kkt(sp.csc_array(np.random.default_rng(0).random((400, 600)) < density))
    order = minimum_degree(upper, np.arange(1000) < 500, dissected=True)
    assert order[:500].tolist() == list(range(500))
    assert sorted(order) == list(range(1000))
