"""Whether a sparse symmetric matrix is positive semidefinite."""

import numpy as np
import scipy.sparse as sp

from .ldl import LDL
from .ordering import minimum_degree
from .symbolic import Analysis

# Files give a singular matrix to a few digits, which can leave it a little indefinite.
SLACK = 1e-9


def is_semidefinite(matrix: sp.csr_array) -> bool:
    """Up to a change of each diagonal entry by `SLACK` times the size of its row."""
    order = matrix.shape[0]
    sizes = abs(matrix).sum(axis=1)
    if (matrix.diagonal() >= sizes / 2).all():  # Gershgorin
        return True
    upper = sp.triu(matrix + sp.diags_array(SLACK * sizes + (sizes == 0)), format="csc")
    if not (upper.diagonal() > 0).all():
        return False
    upper.indptr, upper.indices = upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
    factors = LDL(Analysis(upper, minimum_degree(upper)), np.ones(order, np.int8))
    return factors.factor(upper.data, np.zeros(order), 0.0, 1.0) == 0
