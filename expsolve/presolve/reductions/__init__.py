"""Removes rows and columns that the solver does not need. See docs/presolve.md."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from ...base.arrays import row_lengths
from ...check.vectors import Vectors
from ...check.violations import Box, cone_errors
from ...domain import Domain, Kind, restricted
from ...problem import Problem, altered
from ..inside import Inside
from ._passes import reduce


class Reductions:
    """`problem` is the reduced one, with all its cones on rows; or the same, if nothing applies.

    Arrays over lines have an entry for each row, each variable that is in a cone, and each column.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = self._original = problem
        if _has_limits_in_cones(problem.rows):
            return
        held = problem.variables.cones
        own_rows = replace(held, members=np.arange(len(held.members)))
        cones = problem.rows.cones.joined(own_rows, len(problem.b))
        if (reduced := reduce(problem, cones)) is None:
            return
        self._stack, offset, entries, (kept, lower, upper, constants, intact) = reduced
        self._first_column = first = len(problem.b) + len(held.members)
        self._rows = rows = kept[:first].nonzero()[0]
        self._columns = columns = first + kept[first:].nonzero()[0]
        self._sense = -1.0 if problem.maximize else 1.0

        cones = cones if intact.all() else cones.select(intact)
        self.problem = altered(
            problem,
            c=self._sense * constants[columns],
            A=sp.csr_array(entries, (len(rows), len(columns))),
            b=constants[rows],
            rows=restricted(kept[:first], lower[:first], upper[:first], cones),
            variables=Domain(lower[columns], upper[columns]),
            offset=problem.offset + self._sense * offset,
            names=None,
        )
        self._drop_constant_cones()
        if problem.Q is not None:
            # A column of Q leaves only by being fixed, and then its limits are its value.
            gone = ~kept[first:] & (row_lengths(problem.Q) > 0)
            self._fixed = np.where(gone, lower[first:], 0)
            self._reduce_quadratic(problem.Q)

    def _drop_constant_cones(self) -> None:
        """Those that hold, that is. The others prove the problem infeasible."""
        problem, rows, cones = self.problem, self.problem.rows, self.problem.rows.cones
        idle = np.add.reduceat(row_lengths(problem.A)[cones.members], cones.starts[:-1]) == 0
        if not idle.any():
            return
        idle &= cones.kinds != Kind.PSD
        exact = Box(problem.b, np.abs(problem.b), np.zeros(len(rows)))
        idle[idle] = cone_errors(cones.select(idle), exact, dual=False) == 0
        kept = np.ones(len(rows), bool)
        kept[cones.select(idle).members] = False
        problem.A, problem.b, self._rows = problem.A[kept], problem.b[kept], self._rows[kept]
        problem.rows = restricted(kept, rows.lower, rows.upper, cones.select(~idle))

    def _reduce_quadratic(self, Q: sp.csr_array) -> None:
        columns, gradient = self._columns - self._first_column, Q @ self._fixed
        self.problem.c += gradient[columns]
        self.problem.offset += float(self._fixed @ gradient) / 2
        if len(columns) < len(gradient):
            Q = Q[columns][:, columns]
        self.problem.Q = Q if Q.nnz else None

    @cached_property
    def _inside(self) -> Inside:
        return Inside(self.problem)

    def undo(self, answer: Vectors, ray: bool) -> Vectors:
        """For a `ray`, x is a direction, and y and s are a certificate of infeasibility."""
        original = self._original
        if self.problem is original:
            return answer
        m, first = len(original.b), self._first_column
        x, multipliers = np.zeros((2, first + len(original.c)))
        # Within its limits here, a column leaves those that were solved for within theirs.
        x[self._columns] = answer.x if ray else self._inside.nearest(answer.x)
        if original.Q is not None and not ray:
            multipliers[first:] = self._sense * (original.Q @ (x[first:] + self._fixed))
        multipliers[self._rows], multipliers[self._columns] = answer.y, answer.s
        self._stack.undo(x, multipliers, ray)

        s_cone = np.zeros(len(original.c))
        s_cone[original.variables.cones.members] = multipliers[m:first]
        y, s = multipliers[:m], multipliers[first:] + s_cone
        return Vectors(
            x[first:], y, s, s_cone if _has_limits_in_cones(original.variables) else None
        )


def _has_limits_in_cones(domain: Domain) -> bool:
    members = domain.cones.members
    return bool((np.isfinite(domain.lower) | np.isfinite(domain.upper))[members].any())
