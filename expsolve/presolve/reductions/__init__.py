"""Removes rows and columns that the solver does not need. See docs/presolve.md."""

import numpy as np

from ...base.arrays import row_lengths
from ...check._plain import Plain
from ...check._shifts import cone_errors
from ...check.vectors import Vectors
from ...domain import Kind, restricted
from .._inside import Inside
from ._passes import reduce
from ._transfer import Reduced


class Reductions:
    """`problem` is the reduced one, with all its cones on rows; or the same, if nothing applies."""

    def __init__(self, problem: Plain) -> None:
        self._reduced = None if problem.rows_have_both else reduce(problem)
        if self._reduced and self._reduced.has_constant_cone:
            _drop_constant_cones(self._reduced)
        self.problem = self._reduced.problem if self._reduced else problem
        self._inside: Inside | None = None

    def forward(self, answer: Vectors) -> Vectors:
        return self._reduced.forward(answer) if self._reduced else answer

    def undo(self, answer: Vectors, ray: bool) -> Vectors:
        """For a `ray`, x is a direction, and y and s are a certificate of infeasibility."""
        if not self._reduced:
            return answer
        if ray:
            return self._reduced.undo(answer, answer.x, ray)
        # Within its limits here, a column leaves those that were solved for within theirs.
        self._inside = self._inside or Inside(self.problem)
        return self._reduced.undo(answer, self._inside.nearest(answer.x), ray)


def _drop_constant_cones(reduced: Reduced) -> None:
    """Those that hold, that is. The others prove the problem infeasible."""
    problem = reduced.problem
    rows, cones = problem.rows, problem.rows.cones
    idle = np.add.reduceat(row_lengths(problem.A)[cones.members], cones.starts[:-1]) == 0
    idle &= cones.kinds != Kind.PSD
    exact = problem.b, np.abs(problem.b), np.zeros(len(rows))
    idle[idle] = cone_errors(cones.select(idle), exact, dual=False) == 0
    kept = np.ones(len(rows), bool)
    kept[cones.select(idle).members] = False
    rows = restricted(kept, rows.lower, rows.upper, cones.select(~idle))
    reduced.problem = problem.altered(
        A=problem.A.take(kept.nonzero()[0]), b=problem.b[kept], rows=rows
    )
    reduced.rows = reduced.rows[kept]
