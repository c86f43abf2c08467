"""Where a solution leaves each variable and each row, between its limits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...check.answers import flattened
from ...domain import NONLINEAR_CONES, Domain, Kind, trusted_domain
from ...problem import Problem
from ...result import Dual, Primal

_CONE_NAMES = {kind.value: name for name, kind in NONLINEAR_CONES.items()}


class Standing(NamedTuple):
    """Of the entries outside semidefinite cones, which are those of the result's vectors."""

    names: list[str] | None
    cones: list[str] | None  # the kind that each entry is a member of, or ""
    lower: Floats
    values: Floats
    upper: Floats
    multipliers: Floats


def standings(problem: Problem, primal: Primal, dual: Dual) -> tuple[Standing, Standing]:
    """That of the variables, and that of the rows."""
    x, names = flattened(problem, primal, None).x, problem.names
    # Outside cones a row's constant is its right-hand side, and so belongs with the limits.
    rows, moved = problem.rows, problem.b.copy()
    moved[rows.cones.members] = 0
    limits = trusted_domain(rows.lower - moved, rows.upper - moved, rows.cones)
    activities = _terms(problem, x) + (problem.b - moved)
    return (
        _standing(problem.variables, names.columns if names else None, x, dual.s),
        _standing(limits, names.rows if names else None, activities, dual.y),
    )


def _terms(problem: Problem, x: Floats) -> Floats:
    """The value of each row, without its constant."""
    with np.errstate(all="ignore"):  # the best point of a failed run may be huge
        values = problem.A @ x
        if (quadratic := problem.quadratic_rows) is not None:
            own = x[quadratic.columns]
            owners = np.repeat(quadratic.rows, np.diff(quadratic.starts))
            np.add.at(values, owners, own * (quadratic.matrix @ own) / 2)
    return values


def _standing(
    domain: Domain, names: Sequence[str] | None, values: Floats, multipliers: Floats
) -> Standing:
    kinds = np.full(len(domain), -1)
    kinds[domain.cones.members] = np.repeat(domain.cones.kinds, domain.cones.sizes)
    at = np.flatnonzero(kinds != Kind.PSD)
    cones = [_CONE_NAMES.get(kind, "") for kind in kinds[at].tolist()]
    return Standing(
        [names[k] for k in at.tolist()] if names and len(names) == len(domain) else None,
        cones if any(cones) else None,
        domain.lower[at],
        values[at],
        domain.upper[at],
        multipliers,
    )
