"""The light matrix type, against dense arithmetic."""

import numpy as np
import pytest
import scipy.sparse as sp

from expsolve.linalg import Sparse


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (1, 1), (7, 4), (4, 9)])
def test_every_operation(shape):
    rng, (m, n) = np.random.default_rng(0), shape
    dense = rng.integers(-3, 4, shape) * rng.integers(2, size=shape) * 1.0
    matrix, x, y = Sparse.of(sp.csr_array(dense)), rng.integers(9, size=n), rng.integers(9, size=m)
    rows = rng.integers(m, size=5) if m else np.zeros(0, int)
    positive = matrix.with_data(np.maximum(matrix.data, 0)).without_zeros()
    for found, expected in [
        (matrix.transposed(), dense.T),
        (matrix.take(rows), dense[rows]),
        (matrix.scaled(y, x), y[:, None] * dense * x),
        (positive, np.maximum(dense, 0)),
    ]:
        assert np.array_equal(found.scipy().toarray(), expected)
    assert positive.nnz == (dense > 0).sum()
    assert positive.has_pattern_of(matrix) == (dense >= 0).all()
    assert matrix.times(x).tolist() == (dense @ x).tolist()
    assert matrix.transposed_times(y).tolist() == (y @ dense).tolist()
    assert matrix.diagonal()[: min(shape)].tolist() == np.diag(dense).tolist()


def test_sizes_are_checked_before_memory_is_touched():
    matrix = Sparse.of(sp.csr_array(np.ones((2, 3))))
    for misuse in (matrix.times, matrix.transposed_times, matrix.with_data):
        with pytest.raises(ValueError, match=r"length|each index"):
            misuse(np.ones(5))
    with pytest.raises(IndexError):
        matrix.take([2])
    with pytest.raises(ValueError, match="more entries"):
        Sparse([0, 4], [0], [1.0], 3)
