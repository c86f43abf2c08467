"""A problem in the terms that MPS has: rows with a type and a range, and cones on columns only."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices
from ...domain import Cones, Domain, Kind
from ...errors import InputError
from ...problem import Problem
from .domains import INFINITE

_NO_LIMIT = 1e30  # infinite to every reader


class Layout(NamedTuple):
    """The problem's columns come first, and then the slack columns."""

    A: sp.csr_array
    row_types: NDArray[np.str_]
    rhs: Floats
    ranges: Floats  # 0 for none
    columns: Domain
    cone_kinds: Indices
    cone_parameters: Floats


def lay_out(problem: Problem) -> Layout:
    """A row in a cone, or with limits that no range gives, becomes `a'x - slack = -b`."""
    rows, variables, n = problem.rows, problem.variables, len(problem.c)
    if not n:
        raise InputError("MPS cannot hold a problem without variables")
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
        _refuse_huge(limits[slack | np.isfinite(stated)], "row")
    for limits in (columns.lower, columns.upper):
        _refuse_huge(limits[np.isfinite(limits)], "column")
    slacks = sp.diags_array(-np.ones(len(slack)), format="csc")[:, slack]
    A = sp.hstack([problem.A, slacks.tocsr()], format="csr")
    return Layout(A, *_typed_rows(lower, upper), columns, *_typed_cones(columns.cones))


def _refuse_huge(limits: Floats, noun: str) -> None:
    if len(huge := limits[abs(limits) >= INFINITE]):
        cause = f"MPS cannot hold a {noun} with the finite limit {huge[0]:g}"
        raise InputError(f"{cause}: sizes from {INFINITE:g} up are read as infinite")


def _typed_rows(lower: Floats, upper: Floats) -> tuple[NDArray[np.str_], Floats, Floats]:
    """The limit nearer to zero is the right-hand side, since the other can absorb a rounding."""
    from_below = abs(lower) < abs(upper)
    types = np.where(lower == upper, "E", np.where(from_below, "G", "L"))
    rhs = np.minimum(np.where(from_below, lower, upper), _NO_LIMIT)
    ranged = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
    lower, upper, from_below = lower[ranged], upper[ranged], from_below[ranged]
    # Where the far limit is a power of two, only a neighbour of the rounded width may reach it.
    width = upper - lower
    widths = np.stack([width, np.nextafter(width, np.inf), np.nextafter(width, 0)])
    misses = np.where(from_below, abs(lower + widths - upper), abs(upper - widths - lower))
    ranges = np.zeros(len(rhs))
    ranges[ranged] = np.choose(misses.argmin(axis=0), widths)
    return types, rhs, ranges


def _typed_cones(cones: Cones) -> tuple[Indices, Floats]:
    """The kinds and parameters. A power cone with one weight is a second-order cone."""
    if (cones.kinds == Kind.PSD).any():
        raise InputError("MPS cannot hold a semidefinite cone; CBF can")
    owners = np.repeat(np.arange(len(cones)), cones.sizes)
    counts = np.bincount(owners[cones.weights > 0], minlength=len(cones))
    if (counts > 2).any():
        raise InputError("MPS cannot hold a power cone with more than two weights; CBF can")
    firsts = cones.starts[:-1][counts == 2]
    pairs = np.stack([cones.weights[firsts], cones.weights[firsts + 1]])
    pairs = np.ldexp(pairs, -np.frexp(pairs.max(axis=0))[1])  # exact, and the sum cannot overflow
    shares = pairs[0] / pairs.sum(axis=0)
    if ((shares == 0) | (shares == 1)).any():
        raise InputError("MPS cannot hold a power cone whose weights differ this much; CBF can")
    parameters = np.zeros(len(cones))
    parameters[counts == 2] = shares
    return np.where(counts == 1, Kind.SECOND_ORDER, cones.kinds), parameters
