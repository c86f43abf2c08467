"""What a solve returns. Everything refers to the problem as stated, in its order and sense."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .base.arrays import Floats
from .problem import Names
from .status import Status as Status
from .status import Stop as Stop


@dataclass(frozen=True, eq=False)
class Primal:
    x: Floats  # the variables outside semidefinite cones
    X: list[Floats] = field(default_factory=list)  # the semidefinite variables, as full matrices


@dataclass(frozen=True, eq=False)
class Dual:
    y: Floats  # one per row outside semidefinite cones
    s: Floats  # one per entry of x
    Y: list[Floats] = field(default_factory=list)  # one matrix per semidefinite constraint
    S: list[Floats] = field(default_factory=list)  # one matrix per semidefinite variable
    # Where a variable has both limits and a cone: the part of s that belongs to the cones.
    s_cone: Floats | None = None
    # With quadratic rows: the point at which each is linearized, on the columns that it holds.
    tangents: Floats | None = None


class Errors(NamedTuple):
    """Relative errors. A certificate has only the one of its own side; the others are None."""

    primal: float | None
    dual: float | None
    gap: float | None

    @property
    def worst(self) -> float:
        return max((error for error in self if error is not None), default=math.inf)


class Seconds(NamedTuple):
    read: float
    setup: float
    solve: float


class Search(NamedTuple):
    """Of a problem with integer variables."""

    gap: float  # between the objective and the bound, relatively; infinite if either is missing
    rounds: int
    subproblems: int


class Iteration(NamedTuple):
    """One line of the iteration log. Line 0 is the starting point."""

    iteration: int
    objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    gap: float
    mu: float
    tau: float
    kappa: float
    step: float
    sigma: float
    seconds: float
    note: str = ""  # a change of strategy, in words
    theta: float = math.nan  # of the full embedding
    proximity: float = math.nan  # Omega, the distance from the central path, if asked for
    potential: float = math.nan  # Psi, likewise


@dataclass(frozen=True, eq=False)
class Result:
    """Either `primal` and `dual` are set, or `certificate` is, and then the objectives are None.

    The certificate is a `Dual` for an infeasible problem and a `Primal` for an unbounded one.
    A `search` that has found no point may have neither.
    """

    problem: str
    status: Status
    stop: Stop
    objective: float | None
    dual_objective: float | None
    iterations: int
    errors: Errors
    seconds: Seconds
    settings: dict[str, Any]
    primal: Primal | None = field(default=None, repr=False)
    dual: Dual | None = field(default=None, repr=False)
    certificate: Primal | Dual | None = field(default=None, repr=False)
    names: Names | None = field(default=None, repr=False)
    log: list[Iteration] = field(default_factory=list, repr=False)
    search: Search | None = field(default=None, repr=False)
