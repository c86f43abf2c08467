"""SDPA's sparse format. `formats/sdpa.md` states the contract."""

import re

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Indices, Mask, starts_of
from ...errors import InputError
from ...problem import Problem
from ..cbf.cones import CONE_NAMES, Space
from ..cbf.data import first_repeat
from ..integrality import refuse_or_relax
from ..text._tokenizer import Table, Tokenizer
from ..text.source import Source
from ._lines import count_lines_left
from .header import read_header

_COLUMNS = ("a matrix number", "a block number", "a row of the block", "a column of the block")

# Mixed-integer solvers hide their lists in comments: a heading, then `*number` on each line.
_LIST = re.compile(rb"\*[ \t]*(INTEGER|RANK1)\*?\s+\*[ \t]*\d", re.IGNORECASE)


def parse(source: Source, relax_integrality: bool) -> Problem:
    c, sizes, last_line = read_header(source)
    _check_lists(source, relax_integrality)
    tokens = Tokenizer(source.text, source.file, b"*")
    while tokens.next_line() and tokens.line < last_line:
        pass
    table = tokens.table("the matrices", count_lines_left(tokens), _COLUMNS)
    _check_ranges(tokens, table, len(c), sizes)
    space, rows = _rows(table, sizes)
    matrices, values = table.indices[0], table.values
    if repeat := first_repeat(matrices << 32 | rows):
        first, again = table.lines[list(repeat)]
        raise tokens.error(f"this entry, or its transpose, is already on line {first}", again)

    domain, constant = space.domain(), matrices == 0
    b = np.zeros(len(domain))
    b[rows[constant]] -= values[constant]
    positions = rows[~constant].astype(np.int32), matrices[~constant].astype(np.int32) - 1
    A = sp.coo_array((values[~constant], positions), shape=(len(b), len(c)))
    del table, rows, matrices, values  # frees their memory before Problem makes its copies
    return Problem(c, A, b, rows=domain, name=source.name)


def _check_lists(source: Source, relax_integrality: bool) -> None:
    found = {match[1].upper(): match.start() for match in _LIST.finditer(source.text)}

    def finding(heading: bytes, cause: str) -> InputError:
        return InputError(cause, source.file, source.text.count(b"\n", 0, found[heading]) + 1)

    if b"RANK1" in found:
        raise finding(b"RANK1", "*RANK1 asks for blocks of rank one, which is not convex")
    if b"INTEGER" in found:
        integers = finding(b"INTEGER", "*INTEGER* declares integer variables")
        refuse_or_relax(integers, relax_integrality)


def _check_ranges(tokens: Tokenizer, table: Table, variables: int, sizes: Indices) -> None:
    def refuse(faulty: Mask, cause: str) -> None:
        if faulty.any():
            k = faulty.argmax()
            matrix, block, r, c = table.indices[:, k]
            order = abs(sizes.take(block - 1, mode="clip"))
            cause = cause.format(matrix=matrix, block=block, entry=f"({r}, {c})", order=order)
            raise tokens.error(cause, table.lines[k])

    matrix, block, r, c = table.indices
    refuse(matrix > variables, f"matrix {{matrix}} is out of range: they are 0 to {variables}")
    refuse(
        (block < 1) | (block > len(sizes)),
        f"block {{block}} is out of range: they are 1 to {len(sizes)}",
    )
    size = sizes[block - 1]
    refuse(
        (np.minimum(r, c) < 1) | (np.maximum(r, c) > abs(size)),
        "entry {entry} is outside block {block}, of order {order} and numbered from 1",
    )
    refuse((size < 0) & (r != c), "entry {entry} is off the diagonal of diagonal block {block}")


def _rows(table: Table, sizes: Indices) -> tuple[Space, Indices]:
    """The rows, laid out as CBF's CON and PSDCON are, and the row of each entry."""
    full = sizes > 0
    scalars_before = starts_of(np.where(full, 0, -sizes))
    space = Space(np.array([CONE_NAMES.index("L+")]), scalars_before[-1:], orders=sizes[full])
    block, r, c = table.indices[1:] - 1
    in_triangle = space.positions(starts_of(full.astype(int))[block], r, c)
    return space, np.where(full[block], in_triangle, scalars_before[block] + r)
