"""The coefficient blocks of a CBF file, and their places in `c`, `A` and `b`."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices
from ..text._tokenizer import Table, Tokenizer
from .cones import Space

# What each block's lines point into, in their order. VAR and CON take one index. PSDVAR and
# PSDCON take the index of a matrix, and two more at the end of the line for the entry.
DATA_BLOCKS = {
    "OBJACOORD": ("VAR",),
    "OBJFCOORD": ("PSDVAR",),
    "ACOORD": ("CON", "VAR"),
    "FCOORD": ("CON", "PSDVAR"),
    "HCOORD": ("PSDCON", "VAR"),
    "BCOORD": ("CON",),
    "DCOORD": ("PSDCON",),
}
MATRIX_BLOCKS = ("PSDVAR", "PSDCON")
_NOUNS = {"VAR": "variable", "CON": "row", "PSDVAR": "PSD variable", "PSDCON": "PSD constraint"}


class _Placed(NamedTuple):
    positions: tuple[Indices, ...]  # one array for each dimension of c, A or b
    values: Floats


def read_entries(tokens: Tokenizer, block: str, count: int, spaces: Mapping[str, Space]) -> Table:
    """The lines of a block, each within what `spaces` declares."""
    targets = DATA_BLOCKS[block]
    columns = [f"a {_NOUNS[target]} index" for target in targets]
    if any(target in MATRIX_BLOCKS for target in targets):
        columns += ["a row of the matrix", "a column of the matrix"]
    table = tokens.table(block, count, columns)
    check_indices(tokens, block, table, targets, spaces)
    return table


def check_indices(
    tokens: Tokenizer, block: str, table: Table, targets: Sequence[str], spaces: Mapping[str, Space]
) -> None:
    for target, indices in zip(targets, table.indices, strict=False):
        space = spaces[target]
        declared = len(space.orders) if target in MATRIX_BLOCKS else space.scalars
        if (outside := indices >= declared).any():
            k = outside.argmax()
            why = f"{target} declares {declared}, numbered from 0"
            why = why if declared else f"no {target} block before {block} declares any"
            cause = f"{_NOUNS[target]} {indices[k]} is out of range: {why}"
            raise tokens.error(cause, table.lines[k])
        if target in MATRIX_BLOCKS:
            _check_within_matrices(tokens, table, space.orders[indices])


def assemble(
    tokens: Tokenizer, tables: Mapping[str, Table], spaces: Mapping[str, Space], m: int, n: int
) -> tuple[Floats, sp.coo_array, Floats]:
    """`c`, `A` and `b`, for m rows and n variables."""

    def joined(dimensions: int, *blocks: str) -> _Placed:
        parts = [_place(tokens, name, tables[name], spaces) for name in blocks if name in tables]
        parts = parts or [_Placed((np.zeros(0, np.int32),) * dimensions, np.zeros(0))]
        positions = zip(*(part.positions for part in parts), strict=True)
        return _Placed(
            tuple(np.concatenate(side, dtype=np.int32) for side in positions),
            np.concatenate([part.values for part in parts]),
        )

    def vector(size: int, *blocks: str) -> Floats:
        dense, placed = np.zeros(size), joined(1, *blocks)
        dense[placed.positions] = placed.values
        return dense

    c = vector(n, "OBJACOORD", "OBJFCOORD")
    positions, values = joined(2, "ACOORD", "FCOORD", "HCOORD")
    return c, sp.coo_array((values, positions), shape=(m, n)), vector(m, "BCOORD", "DCOORD")


def _check_within_matrices(tokens: Tokenizer, table: Table, orders: Indices) -> None:
    r, c = table.indices[-2:]
    if (outside := np.maximum(r, c) >= orders).any():
        k = outside.argmax()
        cause = f"entry ({r[k]}, {c[k]}) is outside a matrix of order {orders[k]}, numbered from 0"
        raise tokens.error(cause, table.lines[k])


def _place(tokens: Tokenizer, block: str, table: Table, spaces: Mapping[str, Space]) -> _Placed:
    targets = DATA_BLOCKS[block]
    positions = tuple(
        spaces[target].positions(indices, *table.indices[-2:])
        if target in MATRIX_BLOCKS
        else indices
        for target, indices in zip(targets, table.indices, strict=False)
    )
    keys = positions[0] if len(positions) == 1 else positions[0] << 32 | positions[1]
    _check_distinct(tokens, block, table, keys)
    return _Placed(positions, _mirrored(tokens, table) if "PSDVAR" in targets else table.values)


def _mirrored(tokens: Tokenizer, table: Table) -> Floats:
    """An entry off the diagonal occurs twice in the inner product with a matrix variable."""
    with np.errstate(over="ignore"):
        values = np.where(table.indices[-2] == table.indices[-1], 1.0, 2.0) * table.values
    if (overflowed := np.isinf(values)).any():
        cause = "this coefficient counts twice, which is too large for double precision"
        raise tokens.error(cause, table.lines[overflowed.argmax()])
    return values


def first_repeat(keys: Indices) -> tuple[int, int] | None:
    """Where the first key to come twice occurs, and where it comes again."""
    if (keys[1:] > keys[:-1]).all() or np.diff(np.sort(keys)).all():
        return None
    order = np.argsort(keys, kind="stable")
    again = order[1:][np.diff(keys[order]) == 0].min()
    return int((keys == keys[again]).argmax()), int(again)


def _check_distinct(tokens: Tokenizer, block: str, table: Table, keys: Indices) -> None:
    if not (repeat := first_repeat(keys)):
        return
    first, again = repeat
    position = " ".join(map(str, table.indices[:, again]))
    how = "" if (table.indices[:, first] == table.indices[:, again]).all() else " as its transpose"
    cause = f"{block} gives position {position} twice, first{how} on line {table.lines[first]}"
    raise tokens.error(cause, table.lines[again])
