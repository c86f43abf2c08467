"""How a solve can end. This loads no NumPy, so a batch's supervisor can use it."""

from enum import StrEnum


class Status(StrEnum):
    """What was found."""

    OPTIMAL = "optimal"
    NEAR_OPTIMAL = "near_optimal"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    DUAL_INFEASIBLE = "dual_infeasible"
    FEASIBLE = "feasible"  # a checked point with integers, and a gap that is still open
    ILL_POSED = "ill_posed"
    UNKNOWN = "unknown"

    @property
    def is_verdict(self) -> bool:
        """Whether this is an answer that has been checked on the problem's own data."""
        return self not in (Status.FEASIBLE, Status.ILL_POSED, Status.UNKNOWN)


ERROR = "error"  # in a batch, the status of a file that gave no result
BATCH_STATUSES = (*(status.value for status in Status), ERROR)


class Stop(StrEnum):
    """Why the run ended."""

    CONVERGED = "converged"
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
