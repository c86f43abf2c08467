"""A problem in the one shape that the search knows."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, padded, ranges, row_lengths, triangle_places
from ..check._plain import Plain
from ..check.restatement import Restatement
from ..domain import Cones, Domain, Kind, extended
from ..linalg import Sparse
from ..presolve._standard import Standardization
from ..presolve.chain import reformulations
from ..presolve.square_root import SquareRoot
from ..problem import Problem


def lifted(problem: Problem, tol: float) -> Problem:
    """A continuous minimization with a linear objective, whose first variables are the problem's.

    The cones take the last rows, which have no limits. None is a dual cone or a general power cone.
    """
    plain = Restatement(problem, tol).problem
    if steps := reformulations(plain):
        plain = steps[-1].problem
    if plain.Q is not None:
        plain = _with_epigraph(plain)
    form = Standardization(plain).form
    first, cones = form.equalities + form.inequalities, form.cones
    unpacking = 1 / _packing(cones)
    in_cones = sp.diags_array(-unpacking, shape=(len(unpacking),) * 2) @ form.G.scipy()[first:]

    rows, variables = plain.rows, plain.variables
    limited = (np.isfinite(rows.lower) | np.isfinite(rows.upper)).nonzero()[0]
    cones = replace(cones, members=len(limited) + np.arange(len(unpacking)))
    linear = Domain(rows.lower[limited], rows.upper[limited])
    lower, upper, at = variables.lower.copy(), variables.upper.copy(), problem.integers
    lower[at], upper[at] = np.ceil(lower[at] - tol), np.floor(upper[at] + tol)
    return Problem(
        form.c,
        sp.vstack([plain.A.scipy()[limited], in_cones], format="csr"),
        np.append(plain.b[limited], unpacking * form.h[first:]),
        rows=extended(linear, np.full(len(unpacking), -np.inf), cones),
        variables=Domain(lower, upper),
        offset=form.offset,
    )


def _packing(cones: Cones) -> Floats:
    """What the standard form has multiplied each member by."""
    r, c = triangle_places(ranges(np.zeros_like(cones.sizes), cones.sizes))
    return np.where((cones.kinds == Kind.PSD).repeat(cones.sizes) & (r != c), np.sqrt(2), 1.0)


def _with_epigraph(plain: Plain) -> Plain:
    """`|F x|^2 / 2` becomes a last variable t, with `(t, 1, F x)` in a rotated cone."""
    assert plain.Q is not None
    (m, n), convex = plain.A.shape, plain.sense * plain.Q.scipy()
    curved = row_lengths(convex).nonzero()[0]
    root = SquareRoot(convex[curved][:, curved], np.zeros(len(curved), int)).factor
    tails = sp.csr_array((root.data, curved[root.indices], root.indptr), (root.shape[0], n + 1))
    heads = sp.csr_array(([1.0], ([0], [n])), (2, n + 1))
    size = 2 + root.shape[0]
    kinds = np.array([Kind.ROTATED], np.int8)
    cone = Cones(kinds, np.array([0, size]), np.arange(size), np.zeros(size))
    A = sp.vstack([padded(plain.A.scipy(), m, n + 1), heads, tails], format="csr")
    return plain.altered(
        c=np.append(plain.c, plain.sense),
        Q=None,
        A=Sparse.of(A.sorted_indices()),
        b=np.concatenate([plain.b, [0, 1], np.zeros(size - 2)]),
        rows=extended(plain.rows, np.full(size, -np.inf), plain.rows.cones.joined(cone, m)),
        variables=extended(plain.variables, np.array([-np.inf]), plain.variables.cones),
    )
