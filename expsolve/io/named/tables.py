"""From records to vectors of limits and to matrices."""

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices, Mask
from ._scanner import Scanner

INFINITE = 1e20  # and any limit beyond it
NO_LIMIT = 1e30  # infinite to every reader


def repeats(keys: Indices) -> Mask:
    """Which keys have occurred before."""
    repeated = np.ones(len(keys), bool)
    repeated[np.unique(keys, return_index=True)[1]] = False
    return repeated


def summed(values: Floats, i: Indices, j: Indices, shape: tuple[int, int]) -> sp.csr_array:
    """One stored entry for each position that is given, even where the sum is 0."""
    matrix = sp.csr_array((values, (i, j)), shape=shape)
    matrix.sum_duplicates()  # not every SciPy has done it by now
    return matrix


def widened(limits: Floats) -> Floats:
    return np.where(abs(limits) < INFINITE, limits, np.copysign(np.inf, limits))


def last_values(records: NDArray[np.void], key: str, length: int) -> tuple[Floats, Indices]:
    """For each row or column, the last value given and its line, or zeros."""
    values, lines = np.zeros(length), np.zeros(length, np.int64)
    np.maximum.at(lines, records[key], records["line"])
    if np.count_nonzero(lines) < len(records):
        records = records[~repeats(records[key][::-1])[::-1]]
    values[records[key]] = records["value"]
    return values, lines


def bounds_of(scanner: Scanner, side: str, values: Floats, lines: Indices) -> Floats:
    """The lower or the upper bounds of the columns. Those with no line keep the default."""
    default, impossible = (0.0, np.inf) if side == "lower" else (np.inf, -np.inf)
    values = np.where(lines > 0, widened(values), default)
    if (wrong := values == impossible).any():
        cause = f"a column's {side} bound is infinite on the wrong side"
        raise scanner.error(f"{cause}; sizes from {INFINITE:g} up are infinite", lines[wrong].min())
    return values


def doubt_crossed_bounds(scanner: Scanner, lines: Indices) -> None:
    scanner.doubt("a lower bound lies above the upper one, so the problem is infeasible", lines)
