"""Writes a problem's limits and cones as the rows of the standard form."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, ranges, starts_of, triangle_places
from ..check.vectors import Vectors
from ..domain import Cones, Kind
from ..problem import Problem
from .form import StandardForm


class Standardization:
    """Each row of `form` is a multiple of one entry of `(A x + b, x)`, less a limit."""

    def __init__(self, problem: Problem) -> None:
        self._m, self._n = problem.A.shape
        self._sense = -1.0 if problem.maximize else 1.0
        rows, variables = problem.rows, problem.variables
        lower = np.concatenate([rows.lower, variables.lower])
        upper = np.concatenate([rows.upper, variables.upper])
        fixed = lower == upper
        equal = fixed.nonzero()[0]
        above = ((lower > -np.inf) & ~fixed).nonzero()[0]
        below = ((upper < np.inf) & ~fixed).nonzero()[0]
        cones, multiples = _basic_cones(rows.cones.joined(variables.cones, self._m))

        self._sources = np.concatenate([equal, above, below, cones.members])
        self._multiples = np.concatenate(
            [np.ones(len(equal) + len(above)), -np.ones(len(below)), multiples]
        )
        limits = np.concatenate([lower[equal], lower[above], upper[below], 0 * multiples])
        constants = np.concatenate([problem.b, np.zeros(self._n)])[self._sources]
        held = variables.cones.members
        self._has_both = np.isfinite([variables.lower[held], variables.upper[held]]).any()
        self.form = StandardForm(
            P=None if problem.Q is None else self._sense * problem.Q,
            c=self._sense * problem.c,
            G=_rows_over_identity(problem.A, self._sources, -self._multiples),
            h=self._multiples * (constants - limits),
            offset=self._sense * problem.offset,
            equalities=len(equal),
            inequalities=len(above) + len(below),
            cones=cones,
        )

    def forward(self, answer: Vectors) -> tuple[Floats, Floats]:
        """The x and z of an answer. A multiplier goes to the limit that its sign presses on."""
        multipliers = np.concatenate([answer.y, answer.s])
        in_cones = multipliers.copy()
        if answer.s_cone is not None:
            in_cones[self._m :] = answer.s_cone
            multipliers[self._m :] -= answer.s_cone
        equal, first = self.form.equalities, self.form.equalities + self.form.inequalities
        z = np.append(multipliers[self._sources[:first]], in_cones[self._sources[first:]])
        z /= self._multiples
        z[equal:first] = np.maximum(z[equal:first], 0)
        return answer.x, z

    def undo(self, x: Floats, z: Floats) -> Vectors:
        """The multipliers have the signs of minimization."""
        m, shares = self._m, self._multiples * z
        joined = np.bincount(self._sources, shares, m + self._n).astype(float, copy=False)
        s_cone = None
        if self._has_both:
            first = self.form.equalities + self.form.inequalities
            s_cone = np.bincount(self._sources[first:], shares[first:], m + self._n)[m:].astype(
                float
            )
        return Vectors(x, joined[:m], joined[m:], s_cone)


def _basic_cones(cones: Cones) -> tuple[Cones, Floats]:
    """The cones sorted by kind, with members reordered and multiplied to make dual cones primal."""
    already_basic = {Kind.EXP_DUAL, Kind.POWER_DUAL, Kind.PSD}.isdisjoint(cones.present)
    if already_basic and (cones.kinds[:-1] <= cones.kinds[1:]).all():
        return cones, np.ones(len(cones.members))
    basic = cones.kinds.copy()
    basic[basic == Kind.EXP_DUAL] = Kind.EXP
    basic[basic == Kind.POWER_DUAL] = Kind.POWER
    order = np.argsort(basic, kind="stable")
    cones = cones.select(order)
    members, multiples, weights = cones.members, np.ones(len(cones.members)), cones.weights

    at = cones.starts[:-1][cones.kinds == Kind.EXP_DUAL]  # (u, v, w) becomes (e u, -w, -v)
    members[at + 1], members[at + 2] = members[at + 2], members[at + 1]
    multiples[at], multiples[at + 1], multiples[at + 2] = np.e, -1, -1

    at = cones.starts[:-1][cones.kinds == Kind.POWER_DUAL]  # (u, v, w) becomes (u / a, v / b, w)
    total = weights[at] + weights[at + 1]
    multiples[at], multiples[at + 1] = total / weights[at], total / weights[at + 1]

    matrices = cones.kinds == Kind.PSD  # packed so that inner products are those of the matrices
    firsts, sizes = cones.starts[:-1][matrices], cones.sizes[matrices]
    row, column = triangle_places(ranges(0 * firsts, sizes))
    multiples[ranges(firsts, sizes)[row != column]] = 2**0.5
    return replace(cones, kinds=basic[order]), multiples


def _rows_over_identity(A: sp.csr_array, sources: Indices, multiples: Floats) -> sp.csr_array:
    """Multiples of rows of A stacked on the identity."""
    n = A.shape[1]
    indptr = np.concatenate([A.indptr, A.nnz + np.arange(1, n + 1)])
    counts = indptr[sources + 1] - indptr[sources]
    at = ranges(indptr[sources], counts)
    indices = np.concatenate([A.indices, np.arange(n)], dtype=np.int32)[at]
    data = np.concatenate([A.data, np.ones(n)])[at] * np.repeat(multiples, counts)
    return sp.csr_array((data, indices, starts_of(counts).astype(np.int32)), (len(sources), n))
