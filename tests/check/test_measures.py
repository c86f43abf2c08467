"""The compiled passes of a check, against dense NumPy."""

import numpy as np
import pytest
import scipy.sparse as sp

from expsolve import Cone, Domain, InputError, Problem
from expsolve.check._entrywise import product
from expsolve.check._measures import Measures
from expsolve.check._plain import Plain
from expsolve.check.vectors import Vectors
from expsolve.linalg import Sparse

CONES = [Cone("F", 1), Cone("L+", 2), Cone("EXP"), Cone("POW", 3, (1, 2)), Cone("Q", 2)]


@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_products_and_the_sizes_of_their_terms(index_type):
    rng = np.random.default_rng(0)
    dense = rng.normal(size=(7, 5)) * (rng.random((7, 5)) < 0.4)
    A = sp.csr_array(dense)
    A.indices, A.indptr = A.indices.astype(index_type), A.indptr.astype(index_type)
    v = rng.normal(size=2 * dense.shape[1])[::2]
    sums, sizes = product(Sparse.of(A), v)
    assert sums == pytest.approx(dense @ v, abs=1e-15)
    assert sizes == pytest.approx(abs(dense) @ abs(v), abs=1e-15)


def test_a_vector_that_is_too_short_is_not_read_beyond_its_end():
    with pytest.raises(InputError):
        product(Sparse.of(sp.csr_array(np.eye(3))), np.ones(2))


@pytest.mark.parametrize("part", ["x", "y", "s"])
def test_nan_in_any_entry_is_an_infinite_error(part):
    size = len(Domain.product(CONES))
    measures = Measures(Plain.of(Problem(np.ones(size), np.eye(size), rows=CONES, variables=CONES)))
    for at in range(size):
        answer = Vectors(*np.ones((3, size)))
        with np.errstate(all="ignore"):
            assert measures.optimality(answer).errors.worst < np.inf
            getattr(answer, part)[at] = np.nan
            errors = measures.optimality(answer).errors
        assert (errors.primal if part == "x" else errors.dual) == np.inf
