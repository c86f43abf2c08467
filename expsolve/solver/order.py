"""Chooses the elimination order of the KKT matrix.

A quasi-definite matrix can be factored in any order, but not equally well: near a solution both
sides have tiny pivots, and mixing them loses all accuracy. Eliminating the columns first leaves a
Cholesky factorization of the normal equations, which needs almost no regularization. So as many
columns go first as can without much more fill.
"""

import numpy as np

from ..arrays import Mask
from ..linalg import Analysis, minimum_degree
from ..linalg._products import Sparse

LENGTH_LIMITS = (1000, 30, 10, 0)  # of the columns that go first, from the steadiest order down
WORTHWHILE = 1.5  # the speed-up for which a less steady order is taken


def choose_order(matrix: Sparse, separable: Mask) -> Analysis:
    """`separable` marks the columns that have no entry in common with another column."""
    lengths = np.bincount(matrix.indices, minlength=matrix.rows) - 1
    other_work = 40 * len(matrix.indices) + 2e6  # of an iteration, in flops of the factorization
    best, tried = None, -1
    for limit in LENGTH_LIMITS:
        first = separable & (lengths < limit)
        if first.sum() == tried or lengths[first].max(initial=0) ** 3 > 3 * other_work:
            continue
        tried = first.sum()
        analysis = Analysis(matrix, minimum_degree(matrix, first))
        if best is None or WORTHWHILE * (analysis.flops + other_work) < best.flops + other_work:
            best = analysis
        if best.flops <= other_work:
            break
    assert best is not None
    return best
