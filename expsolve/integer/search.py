"""The rounds of the outer approximation. Values and bounds have the sign of minimization."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..base.arrays import Floats
from ..problem import Problem
from ..result import Errors, Iteration, Result, Search, Seconds, Status, Stop
from ..run.pipeline import Callback, asks_to_stop
from ..run.watch import OutOfTimeError, Watch
from ..settings import Settings
from .lifted import lifted
from .master import Master, Proposal
from .outer import Outer
from .subproblems import Subproblems

# While the polyhedron is rough, an exact master is wasted. It is asked for a share of the open gap.
SHARE_OF_GAP, LOOSEST_GAP = 0.25, 0.1
LINEAR_ROUNDS = 20  # of separation, before the master takes the integers as such
_UNUSED = [math.nan] * (len(Iteration._fields) - 3)  # a round's columns of the log


def _least_value(result: Result) -> float:
    """What a solve of a minimization has proved."""
    if result.status == Status.PRIMAL_INFEASIBLE:
        return math.inf
    bound = result.dual_objective
    return bound if bound is not None and result.status.is_verdict else -math.inf


class Rounds:
    """After `run`, `relaxation` is the certificate that made a search pointless, if any did."""

    def __init__(
        self, problem: Problem, settings: Settings, watch: Watch, callback: Callback | None = None
    ) -> None:
        self._problem, self._settings = problem, settings
        self._watch, self._callback = watch, callback
        self._lifted = lifted(problem, settings.tol)
        self.is_linear = not len(self._lifted.rows.cones)
        self._outer = Outer(self._lifted)
        self._master = Master(self._outer.linear, problem.integers, watch.poll)
        self.subproblems = Subproblems(problem, self._lifted, settings, watch)
        self.relaxation: Result | None = None
        self._bound = -math.inf
        self._ceiling = math.inf  # of the bound, from integers that were excluded unsettled
        self._tried: dict[bytes, float] = {}  # a bound on the value of each
        self._log: list[Iteration] = []
        self._setup_seconds = watch.seconds()

    def run(self, start: Floats | None = None) -> Stop:
        try:
            return self._run(start)
        except OutOfTimeError:
            return Stop.TIME_LIMIT
        except KeyboardInterrupt:
            return Stop.INTERRUPTED

    def _run(self, start: Floats | None) -> Stop:
        self._watch.enter("solving the relaxation")
        if not self.is_linear and not self._cut_by_relaxation():
            return Stop.CONVERGED
        if start is not None:
            self._try(self._integers_of(start))
        exact, is_stuck = self.is_linear, False
        while True:
            asked_to_stop = self._record()
            if self._gap() <= self._settings.mip_gap or self._bound == math.inf:
                return Stop.CONVERGED
            if asked_to_stop:
                return Stop.INTERRUPTED
            if is_stuck:
                return Stop.STALLED
            proposal = self._propose(exact)
            if self.is_linear and proposal.bound == -math.inf and not self._cut_by_relaxation():
                return Stop.CONVERGED
            has_learnt = self._learn_from(proposal)
            is_stuck = exact and not has_learnt and not self._exclude(proposal)
            exact = self.is_linear or not has_learnt

    def _cut_by_relaxation(self) -> bool:
        """False if its certificate ends the search."""
        result = self.subproblems.lifted()
        if result.certificate is not None:
            self.relaxation = self.subproblems.stated()
            if self.relaxation.certificate is not None:
                return False
            self.relaxation = None
        else:
            self._bound = max(self._bound, _least_value(result))
        self._master.add(self._outer.starting())
        self._cut_by(result)
        for _ in range(LINEAR_ROUNDS):
            points = self._solve_master(0, math.inf, whole=False).points
            if not (points and self._master.add(self._outer.separating(points[0]))):
                break
        return True

    def _propose(self, exact: bool) -> Proposal:
        """Integers that promise to beat the best point by enough to matter."""
        tight, best = self._settings.mip_gap / 2, self.subproblems.best
        gap = tight if exact else max(min(SHARE_OF_GAP * self._gap(), LOOSEST_GAP), tight)
        cutoff = best.value - tight * abs(best.value) if best else math.inf
        self._watch.enter(f"in round {len(self._log)}")
        return self._solve_master(gap, cutoff)

    def _solve_master(self, gap: float, cutoff: float, whole: bool = True) -> Proposal:
        self._watch.poll()
        size = abs(self.subproblems.value if self.subproblems.best else self._bound)
        proposal = self._master.solve(gap, cutoff, size, whole)
        if whole:
            self._bound = max(self._bound, min(proposal.bound, cutoff, self._ceiling))
        if self._master.interruption:
            self.subproblems.has_grace = True
            if whole and proposal.points:
                with suppress(OutOfTimeError):
                    self.subproblems.offer(self._integers_of(proposal.points[0]))
            raise self._master.interruption
        return proposal

    def _learn_from(self, proposal: Proposal) -> bool:
        """Whether there was anything to learn."""
        has_learnt = False
        if proposal.bound == -math.inf < self._bound:  # the cuts say so too, but for rounding
            has_learnt = self._master.add(self._outer.floor(self._bound)) > 0
        for x in proposal.points:
            if self._gap() <= self._settings.mip_gap:
                return True
            has_learnt |= self._try(self._integers_of(x))
            has_learnt |= self._master.add(self._outer.separating(x)) > 0
        return has_learnt

    def _integers_of(self, x: Floats) -> Floats:
        at, variables = self._problem.integers, self._lifted.variables
        return np.clip(x[at].round(), variables.lower[at], variables.upper[at]) + 0.0

    def _try(self, values: Floats) -> bool:
        """Cut by the subproblem of these integers, if they are new."""
        if values.tobytes() in self._tried:
            return False
        result = self.subproblems.lifted(values)
        self._cut_by(result)
        least = self._tried[values.tobytes()] = _least_value(result)
        if least < self.subproblems.value:
            self.subproblems.offer(values)
        return True

    def _cut_by(self, result: Result) -> None:
        if (z := self.subproblems.multipliers(result)) is not None:
            # A certificate of infeasibility is scaled to gain 1.
            size = abs(result.objective or 0.0)
            slack = 0.1 if result.certificate else max(self._settings.mip_gap / 2, 1e-9) * size
            self._master.add(self._outer.certifying(z, slack))

    def _exclude(self, proposal: Proposal) -> bool:
        """Integers that come again within the master's tolerances. Their bound stays in force."""
        if not proposal.points:
            return False
        values = self._integers_of(proposal.points[0])
        own_bound = max(self._tried[values.tobytes()], proposal.bound)
        self._ceiling = min(self._ceiling, own_bound)
        return self._master.exclude(values)

    def _gap(self) -> float:
        """A difference that the check of a continuous optimum would let pass counts as none."""
        if (best := self.subproblems.best) is None or self._bound == -math.inf:
            return math.inf
        difference = best.value - self._bound
        if difference <= 0 or best.measured.relative(difference) <= self._settings.tol:
            return 0.0
        return difference / max(abs(best.value), abs(self._bound))

    def _stated_values(self) -> tuple[float, float]:
        """The best value and the bound, in the problem's own sense."""
        sense, value = -1 if self._problem.maximize else 1, self.subproblems.value
        return sense * value, sense * min(self._bound, value)

    def _record(self) -> bool:
        """Log the round and pass the line on. Tells whether the callback asks to stop."""
        start = Iteration._make([len(self._log), *self._stated_values(), *_UNUSED])
        self._log.append(start._replace(gap=self._gap(), seconds=self._watch.seconds(), note=""))
        return self._callback is not None and asks_to_stop(self._callback(self._log[-1]))

    def result(self, stop: Stop, certified: Result | None = None) -> Result:
        best, gap = self.subproblems.best, self._gap()
        if certified:
            found = certified
        elif best:
            status = best.result.status if gap <= self._settings.mip_gap else Status.FEASIBLE
            found = replace(best.result, status=status, dual_objective=self._stated_values()[1])
        else:
            found = self._without_a_point()
        search = Search(gap, max(len(self._log) - 1, 0), self.subproblems.count)
        return replace(
            found,
            stop=Stop.CONVERGED if found.status.is_verdict else stop,
            iterations=self.subproblems.iterations,
            seconds=Seconds(0.0, self._setup_seconds, self._watch.seconds() - self._setup_seconds),
            settings=vars(self._settings.resolved()),
            log=self._log,
            search=search,
        )

    def _without_a_point(self) -> Result:
        is_infeasible = self._bound == math.inf
        return Result(
            problem=self._problem.name,
            status=Status.PRIMAL_INFEASIBLE if is_infeasible else Status.UNKNOWN,
            stop=Stop.CONVERGED,
            objective=None,
            dual_objective=self._stated_values()[1] if math.isfinite(self._bound) else None,
            iterations=0,
            errors=Errors(None, None, None),
            seconds=Seconds(0.0, 0.0, 0.0),
            settings={},
            names=self._problem.names,
        )
