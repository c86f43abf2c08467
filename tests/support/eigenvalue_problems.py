"""The least eigenvalue of a matrix, as a semidefinite problem in several forms."""

import numpy as np
import scipy.sparse as sp

from expsolve import Cone, Problem


def least_eigenvalue_problem(C, form):
    """Minimize <C, X> over X >= 0 of trace 1, in one of the ways that files state it."""
    order = len(C)
    i, j = np.tril_indices(order)
    c, trace = C[i, j] * np.where(i == j, 1, 2), sp.csr_array([1.0 * (i == j)])
    if form == "variable":
        return Problem(c, trace, [-1], variables=[Cone("PSD", order)])
    if form == "dual":
        return Problem([1], -trace.T, C[i, j], rows=[Cone("PSD", order)], maximize=True)
    if form == "constraint":
        A, b = sp.vstack([trace, 3 * sp.eye_array(len(c))]), np.r_[-1, 0 * c]
        return Problem(c, A, b, rows=[Cone("L=", 1), Cone("PSD", order)])
    A = sp.vstack([-trace[:, 1:], sp.eye_array(len(c) - 1)])  # the first entry is substituted
    b = np.r_[1, 0 * c[1:]]
    return Problem(c @ A, A, b, offset=c[0], rows=[Cone("PSD", order)])
