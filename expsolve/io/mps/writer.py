"""A problem as a free MPS file. `formats/mps.md` tells what becomes of each part."""

from collections.abc import Iterator, Sequence
from itertools import count, islice

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...base.arrays import Floats, Indices, Mask
from ...domain import Domain
from ...problem import Problem, QuadraticRows
from ..named.labels import Spelling, Words
from ..text._digits import joined
from .layout import Layout, lay_out
from .outline import CONE_TYPES

_CHUNK = 1 << 14  # lines that are held as text at once

# Some readers take these for comments, markers or headers wherever they stand.
_SPELLING = Spelling(
    unsafe=r"\s\x00-\x1f\x7f\ud800-\udfff",
    misleading=r"[$*]|(?i:'MARKER'|NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION)$",
)


def render(problem: Problem) -> Iterator[str]:
    layout = lay_out(problem)
    rows, columns = _SPELLING.of_problem(problem, len(layout.columns))

    yield f"NAME {_SPELLING.labels([str(problem.name or 'problem')], '')[0]}\n"
    if problem.maximize:
        yield "OBJSENSE\n MAX\n"
    yield f"ROWS\n N {rows[-1]}\n"
    yield from _lines(layout.row_types, rows[:-1])
    whole = np.bincount(problem.integers, minlength=len(columns)) > 0
    yield from _columns(problem.c, layout.A, whole, rows, columns)
    yield "RHS\n"
    yield from _row_values("rhs", np.append(layout.rhs, -problem.offset), rows)
    if layout.ranges.any():
        yield "RANGES\n"
        yield from _row_values("range", layout.ranges, rows)
    yield from _bounds(layout.columns, whole, columns)
    if problem.Q is not None:
        yield "QUADOBJ\n"
        upper = sp.triu(problem.Q, format="csr").tocoo()
        yield from _lines(columns[upper.row], columns[upper.col], values=upper.data)
    if problem.quadratic_rows is not None:
        yield from _quadratic_rows(problem.quadratic_rows, rows, columns)
    yield from _cones(layout, columns)
    yield "ENDATA\n"


def _columns(c: Floats, A: sp.csr_array, whole: Mask, rows: Words, columns: Words) -> Iterator[str]:
    yield "COLUMNS\n"
    costs = np.append(c, np.zeros(A.shape[1] - len(c)))
    # Only an entry declares a column, so an empty one states its cost of zero.
    stated = np.flatnonzero((costs != 0) | (np.bincount(A.indices, minlength=len(costs)) == 0))
    objective = sp.csr_array((costs[stated], stated, [0, len(stated)]), shape=(1, len(costs)))
    entries = sp.vstack([A, objective], format="csr").tocsc().tocoo()
    edges = [0, *(np.flatnonzero(np.diff(whole[entries.col])) + 1), entries.nnz]
    for run in map(slice, edges, edges[1:]):
        lines = _lines(columns[entries.col[run]], rows[entries.row[run]], values=entries.data[run])
        if whole[entries.col[run.start]]:
            yield from (" MARKER 'MARKER' 'INTORG'\n", *lines, " MARKER 'MARKER' 'INTEND'\n")
        else:
            yield from lines


def _row_values(stem: str, values: Floats, rows: Words) -> Iterator[str]:
    stated = np.flatnonzero(values)
    return _lines(_repeated(_set_name(stem, rows), stated), rows[stated], values=values[stated])


def _bounds(domain: Domain, whole: Mask, columns: Words) -> Iterator[str]:
    lower, upper = domain.lower, domain.upper
    fixed, has_lower, has_upper = lower == upper, np.isfinite(lower), np.isfinite(upper)
    name = _set_name("bound", columns)
    yield "BOUNDS\n"
    for kind, chosen, limits in (
        ("FR", ~has_lower & ~has_upper, None),
        ("MI", ~has_lower & has_upper, None),
        ("FX", fixed, lower),
        # Below a negative upper bound, a lower one of 0 is not the default to every reader.
        ("LO", ~fixed & has_lower & ((lower != 0) | (upper < 0)), lower),
        ("UP", ~fixed & has_upper, upper),
        ("PL", whole & has_lower & ~has_upper, None),  # or it would be read as binary
    ):
        stated = np.flatnonzero(chosen)
        values = None if limits is None else limits[stated]
        yield from _lines(_repeated(f"{kind} {name}", stated), columns[stated], values=values)


def _quadratic_rows(terms: QuadraticRows, rows: Words, columns: Words) -> Iterator[str]:
    entries, names = terms.matrix.tocoo(), columns[terms.columns]
    lines = _lines(names[entries.row], names[entries.col], values=entries.data / 2)
    headers = [f"QCMATRIX {row}\n" for row in rows[terms.rows]]
    return _sections(headers, terms.matrix.indptr[terms.starts], lines)


def _cones(layout: Layout, columns: Words) -> Iterator[str]:
    types = {int(kind): name for name, kind in CONE_TYPES.items()}
    pairs = zip(layout.cone_kinds.tolist(), layout.cone_parameters.tolist(), strict=True)
    headers = [f"CSECTION k{k} {share!r} {types[kind]}\n" for k, (kind, share) in enumerate(pairs)]
    cones = layout.columns.cones
    return _sections(headers, cones.starts, _lines(columns[cones.members]))


def _sections(headers: Sequence[str], starts: Indices, text: Iterator[str]) -> Iterator[str]:
    """The lines of the text, with header k before line `starts[k]`."""
    lines = (line for chunk in text for line in chunk.splitlines(keepends=True))
    for header, size in zip(headers, np.diff(starts).tolist(), strict=True):
        yield header + "".join(islice(lines, size))


def _set_name(stem: str, names: Words) -> str:
    """Readers that let a line omit its set would mistake one named like a row or column."""
    taken = set(names)
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def _repeated(word: str, like: Indices) -> Words:
    return np.full(len(like), word, np.object_)


def _lines(*fields: Words | NDArray[np.str_], values: Floats | None = None) -> Iterator[str]:
    """A data line for each entry of the fields, with its value last."""
    for start in range(0, len(fields[0]), _CHUNK):
        part = slice(start, start + _CHUNK)
        words = [field[part].tolist() for field in fields]
        if values is not None:
            words.append(joined(values[part]).split(", "))
        yield " " + "\n ".join(map(" ".join, zip(*words, strict=True))) + "\n"
