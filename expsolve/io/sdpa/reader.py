"""SDPA's sparse format. `formats/sdpa.md` states the contract."""

import re

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Indices, Mask, starts_of
from ...errors import InputError
from ...problem import NO_INTEGERS, Problem
from ..cbf.cones import CONE_NAMES, Space
from ..cbf.data import first_repeat
from ..integrality import kept_or_relaxed
from ..text._tokenizer import Table, Tokenizer
from ..text.source import Source
from ._lines import count_lines_left
from .header import read_header

_COLUMNS = ("a matrix number", "a block number", "a row of the block", "a column of the block")

# Mixed-integer solvers hide their lists in comments: a heading, then `*number` on each line.
_LIST = re.compile(rb"\*[ \t]*(INTEGER|RANK1)\*?((?:\s+\*[ \t]*\d.*)++)", re.IGNORECASE)
_MEMBER = re.compile(rb"\*[ \t]*(.*\S)")


def parse(source: Source, relax_integrality: bool) -> Problem:
    c, sizes, last_line = read_header(source)
    integers = _integers(source, len(c), relax_integrality)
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
    return Problem(c, A, b, rows=domain, name=source.name, integers=integers)


def _integers(source: Source, count: int, relax_integrality: bool) -> Indices:
    def finding(at: int, cause: str) -> InputError:
        return InputError(cause, source.file, source.text.count(b"\n", 0, at) + 1)

    lists, integers = list(_LIST.finditer(source.text)), []
    for found in lists:
        if found[1].upper() == b"RANK1":
            raise finding(found.start(), "*RANK1 asks for blocks of rank one, which is not convex")
        for member in _MEMBER.finditer(source.text, *found.span(2)):
            word = member[1]
            if not (word.isdigit() and len(word) < 19 and 1 <= int(word) <= count):
                cause = f"*INTEGER* takes the number of one variable a line, from 1 to {count}"
                raise finding(member.start(), cause)
            integers.append(int(word) - 1)
    if not integers:
        return NO_INTEGERS
    declared = finding(lists[0].start(), "*INTEGER* declares integer variables")
    return kept_or_relaxed(np.array(integers), declared, relax_integrality)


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
