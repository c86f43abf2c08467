"""Changes rounded data by the little that makes them consistent.

Margins that add up only to ten digits have no solution, strictly, and the embedding finds that
out however small the miss. The answer to the changed problem is checked on the stated one.
"""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats
from ..check._plain import Plain
from ..check.vectors import Vectors
from ..domain import Domain, binding
from ..linalg import LDL, Analysis, minimum_degree

SHIFT, ROUNDS = 1e-11, 8  # of the least squares: each round leaves SHIFT / sigma^2 of the error
FIRM = 1e3  # how much less than the others an equation without a constant gives way


def eased(problem: Plain, ray: Vectors, share: float) -> Plain:
    """Each constant, limit and cost moves by a share of itself, to where the ray gains less.

    Equations that depend on each other then share what they miss, by least squares.
    """
    c = problem.c + share * np.abs(problem.c) * np.sign(ray.x) * (-1 if problem.maximize else 1)
    b = problem.b + share * np.abs(problem.b) * np.sign(ray.y)
    pressing = ray.s if ray.s_cone is None else ray.s - ray.s_cone
    rows, variables = _eased(problem.rows, ray.y, share), _eased(problem.variables, pressing, share)
    if ray.x.any():
        free, held = ~binding(variables), problem.A.scipy()[binding(rows)]
        columns = held if problem.Q is None else sp.vstack([held, problem.Q.scipy()])
        c[free] -= _unreachable(sp.csr_array(columns.T)[free], c[free], np.abs(c[free]))
    else:
        equal, fixed = rows.lower == rows.upper, variables.lower == variables.upper
        A, values = problem.A.scipy()[equal], variables.lower[fixed]
        targets = rows.lower[equal] - b[equal]
        sizes = np.abs(targets) + abs(A[:, fixed]) @ np.abs(values)
        b[equal] += _unreachable(A[:, ~fixed], targets - A[:, fixed] @ values, sizes)
    return problem.altered(c=c, b=b, rows=rows, variables=variables)


def _eased(domain: Domain, multipliers: Floats, share: float) -> Domain:
    """The two limits of an equation move together."""
    lower, upper = domain.lower, domain.upper
    pressed = np.where(multipliers > 0, lower, upper)
    change = -share * np.sign(multipliers) * np.where(np.isfinite(pressed), np.abs(pressed), 0)
    return Domain(
        lower + change * (pressed == lower), upper + change * (pressed == upper), domain.cones
    )


def _unreachable(matrix: sp.csr_array, target: Floats, sizes: Floats) -> Floats:
    """The residual of `matrix @ v = target` that is least beside the sizes of the rows."""
    if not (matrix.nnz and sizes.any()):
        return target * (sizes > 0)
    weights = np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0)
    peaks = abs(sp.diags_array(weights) @ matrix).max(axis=0).toarray().ravel()
    matrix = matrix @ sp.diags_array(1 / np.where(peaks > 0, peaks, 1))
    peaks = abs(matrix).max(axis=1).toarray().ravel()
    weights[sizes == 0] = FIRM / np.where(peaks > 0, peaks, 1)[sizes == 0]
    matrix, residual = sp.diags_array(weights) @ matrix, weights * target

    m, n = matrix.shape
    upper = sp.block_array([[sp.eye_array(n), matrix.T], [None, -SHIFT * sp.eye_array(m)]]).tocsc()
    upper.indptr, upper.indices = upper.indptr.astype(np.int32), upper.indices.astype(np.int32)
    signs = np.repeat([1, -1], [n, m]).astype(np.int8)
    factors = LDL(Analysis(upper, minimum_degree(upper)), signs)
    factors.factor(upper.data, np.zeros(n + m), 1e-15, 1e-13)
    for _ in range(ROUNDS):
        unknowns = np.append(np.zeros(n), residual)[None]
        factors.solve(unknowns)
        residual = residual - matrix @ unknowns[0, :n]
    return residual / weights
