"""A problem as MPS and LP can state it: no constants in rows, and cones on columns only."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats
from ...domain import Cones, Domain
from ...errors import InputError
from ...problem import Problem
from .tables import INFINITE


class Restated(NamedTuple):
    """The problem's columns come first, and then the slack columns."""

    A: sp.csr_array
    lower: Floats
    upper: Floats
    columns: Domain


def with_slacks(problem: Problem, format: str) -> Restated:
    """A row in a cone, or with limits that no range gives, becomes `a'x - slack = -b`."""
    rows, variables, n = problem.rows, problem.variables, len(problem.c)
    if not n:
        raise InputError(f"{format} cannot hold a problem without variables")
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows is refused below
        lower, upper = rows.lower - problem.b, rows.upper - problem.b
        width = upper - lower
    slack = (rows.lower > rows.upper) | (np.isfinite(width) & (width >= INFINITE))
    slack[rows.cones.members] = True
    lower[slack] = upper[slack] = -problem.b[slack]

    places = np.cumsum(slack) - 1
    cones = rows.cones
    columns = Domain(
        np.append(variables.lower, rows.lower[slack]),
        np.append(variables.upper, rows.upper[slack]),
        variables.cones.joined(
            Cones(cones.kinds, cones.starts, places[cones.members], cones.weights), n
        ),
    )
    for limits, stated in ((lower, rows.lower), (upper, rows.upper)):
        _refuse_huge(limits[slack | np.isfinite(stated)], "row", format)
    for limits in (columns.lower, columns.upper):
        _refuse_huge(limits[np.isfinite(limits)], "column", format)
    slacks = sp.diags_array(-np.ones(len(slack)), format="csc")[:, slack]
    A = sp.hstack([problem.A, slacks.tocsr()], format="csr")
    return Restated(A, lower, upper, columns)


def _refuse_huge(limits: Floats, noun: str, format: str) -> None:
    if len(huge := limits[abs(limits) >= INFINITE]):
        cause = f"{format} cannot hold a {noun} with the finite limit {huge[0]:g}"
        raise InputError(f"{cause}: sizes from {INFINITE:g} up are read as infinite")
