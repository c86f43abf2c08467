"""A problem in the terms that MPS has: rows with a type and a range, and cones on columns only."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices
from ...domain import Cones, Domain, Kind
from ...errors import InputError
from ...problem import Problem
from ..named.slacks import with_slacks
from ..named.tables import NO_LIMIT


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
    A, lower, upper, columns = with_slacks(problem, "MPS")
    return Layout(A, *_typed_rows(lower, upper), columns, *_typed_cones(columns.cones))


def _typed_rows(lower: Floats, upper: Floats) -> tuple[NDArray[np.str_], Floats, Floats]:
    """The limit nearer to zero is the right-hand side, since the other can absorb a rounding."""
    from_below = abs(lower) < abs(upper)
    types = np.where(lower == upper, "E", np.where(from_below, "G", "L"))
    rhs = np.minimum(np.where(from_below, lower, upper), NO_LIMIT)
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
