"""The mixed-integer linear problem, on HiGHS."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, largest
from ..problem import Problem
from .outer import TOLERANCE, Cuts

POLL, PATIENCE = 0.1, 1.0  # seconds: between looks at the clock, and for HiGHS to heed a stop
OBJECTIVE_SIZE, LARGEST_COST = 1e3, 1e7  # HiGHS's tolerances are absolute
_OPTIONS = {
    "threads": 1,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
}
_Status = highspy.HighsModelStatus


class _SilentHighs(highspy.Highs):
    def enableCallbacks(self) -> None:
        """The constructor calls this, and it prints a banner unless it is told not to before."""
        self.setOptionValue("output_flag", False)
        super().enableCallbacks()  # type: ignore[no-untyped-call]


class Proposal(NamedTuple):
    bound: float  # infinite if no point is below the cutoff
    points: list[Floats]  # the best first


class Master:
    """`poll` is called while HiGHS works. What it raises, or Ctrl-C, is kept as `interruption`."""

    def __init__(self, linear: Problem, integers: Indices, poll: Callable[[], None]) -> None:
        self._linear, self._integers, self._poll = linear, integers.astype(np.int32), poll
        self.interruption: BaseException | None = None
        self._highs: Any = _SilentHighs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._highs.addVars(len(linear.c), linear.variables.lower, linear.variables.upper)
        self._add_rows(linear.A, linear.rows.lower - linear.b, linear.rows.upper - linear.b)
        self._highs.cbMipInterrupt += self._on_progress
        self._highs.cbMipSolution += self._on_point
        self._found: list[Floats] = []
        self._bound = -math.inf

    def add(self, cuts: Cuts) -> int:
        self._add_rows(cuts.A, -cuts.b, np.full(len(cuts.b), np.inf))
        return len(cuts.b)

    def _add_rows(self, A: sp.csr_array, lower: Floats, upper: Floats) -> None:
        self._highs.addRows(len(lower), lower, upper, A.nnz, A.indptr[:-1], A.indices, A.data)

    def exclude(self, values: Floats) -> bool:
        """Cut off these values of the integers. One row can do that if each is at a bound."""
        at, variables = self._integers, self._linear.variables
        low, high = values == variables.lower[at], values == variables.upper[at]
        if not (low | high).all():
            return False
        signs = np.where(low, 1.0, -1.0)
        self._highs.addRow(signs @ values + 1, math.inf, len(at), at, signs)
        return True

    def solve(self, gap: float, cutoff: float, size: float, whole: bool = True) -> Proposal:
        """To this relative gap. `size` is about that of the objective, if known."""
        highs, c = self._highs, self._linear.c
        cost = largest(c) or 1.0
        wanted = OBJECTIVE_SIZE / size if 0 < size < math.inf else 0
        factor = 2.0 ** round(math.log2(min(max(wanted, 1 / cost), LARGEST_COST / cost)))
        highs.changeColsCost(len(c), np.arange(len(c), dtype=np.int32), factor * c)
        highs.changeObjectiveOffset(factor * self._linear.offset)
        kinds = np.full(len(self._integers), whole, np.uint8)
        highs.changeColsIntegrality(len(kinds), self._integers, kinds)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("objective_bound", factor * cutoff)
        if whole:
            highs.clearSolver()  # or it would try to complete the last point
        self._found, self._bound = [], -math.inf
        if self._run():
            self._take_answer(whole)
        points = sorted(self._found, key=lambda x: c @ x)
        return Proposal(self._bound / factor, points)

    def _take_answer(self, whole: bool) -> None:
        highs, status = self._highs, self._highs.getModelStatus()
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            self._bound = math.inf
        elif status == _Status.kOptimal:
            info = highs.getInfo()
            self._bound = info.mip_dual_bound if whole else info.objective_function_value
            self._found.append(np.array(highs.getSolution().col_value))
        elif status != _Status.kInterrupt:
            self._bound = -math.inf

    def _run(self) -> bool:
        """In a thread, so that signals reach this one. Tells whether HiGHS has returned."""
        done = threading.Event()

        def work() -> None:
            try:
                self._highs.run()
                highspy.Highs.resetGlobalScheduler(False)
            finally:
                done.set()

        threading.Thread(target=work, daemon=True).start()
        try:
            while not done.wait(POLL):
                self._poll()
        except BaseException as interruption:
            self.interruption = interruption
        return done.wait(PATIENCE)

    def _on_progress(self, event: Any) -> None:
        self._bound = event.data_out.mip_dual_bound
        event.interrupt(self.interruption is not None)

    def _on_point(self, event: Any) -> None:
        self._found.append(np.array(event.data_out.mip_solution))
