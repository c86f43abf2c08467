"""A problem as an LP file. `formats/lp.md` tells what becomes of each part."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices
from ...domain import Cones, Domain, Kind
from ...errors import InputError
from ...problem import Problem, QuadraticRows
from ..named.labels import Spelling, Words
from ..named.slacks import Restated, with_slacks
from ..named.tables import NO_LIMIT
from ..text._digits import joined
from .keywords import KEYWORD

_CHUNK = 1 << 14  # terms that are held as text at once
_WIDTH = 200  # that a line's terms may take; other readers limit the length of a line
_LONGEST_NUMBER = 27  # with its sign and blanks

# Some readers take a `;` that opens a word for a comment.
_SPELLING = Spelling(
    unsafe=r"\s\x00-\x1f\x7f-\xbf\xd7\u2000-\u22ff\ud800-\udfff\ufeff*+\-/:<=>\[\\\]^",
    misleading=rf"[0-9.;]|(?i:inf|infinity|nan|free|subject|such|{KEYWORD.pattern.decode()})$",
)


def render(problem: Problem) -> Iterator[str]:
    restated = with_slacks(problem, "LP")
    cones, m = restated.columns.cones, len(problem.b)
    if not np.isin(cones.kinds, (Kind.SECOND_ORDER, Kind.ROTATED)).all():
        raise InputError("LP cannot hold a cone other than a second-order one; CBF can")
    if problem.Q is not None and abs(sp.triu(problem.Q, 1)).max() > np.finfo(float).max / 2:
        raise InputError("LP doubles the objective's cross terms, and one is too large for that")
    rows, columns = _SPELLING.of_problem(problem, len(restated.columns))
    widths = restated.upper - restated.lower
    ranged = np.flatnonzero(np.isfinite(widths) & (widths > 0))
    added = [*(f"{name}_upper" for name in rows[ranged]), *(f"cone{k}" for k in range(len(cones)))]
    labels = _SPELLING.labels([*rows, *added], "r") if added else rows.tolist()
    terms = _Terms(columns)

    yield "Maximize\n" if problem.maximize else "Minimize\n"
    yield from _objective(problem, labels[m], terms)
    yield "Subject To\n"
    yield from _rows(restated, labels[:m], problem.quadratic_rows, terms)
    tops = Restated(
        restated.A[ranged], np.full(len(ranged), -np.inf), restated.upper[ranged], restated.columns
    )
    yield from _rows(tops, labels[m + 1 : m + 1 + len(ranged)], None, terms)
    yield from _cones(cones, labels[m + 1 + len(ranged) :], terms)
    yield from _bounds(restated.columns, columns)
    if len(problem.integers):
        yield "General\n"
        yield from _in_pieces(map(" {}\n".format, columns[problem.integers]))
    yield "End\n"


class _Terms:
    """The text of terms, each with its sign."""

    def __init__(self, columns: Words) -> None:
        self.columns = columns
        self._per_line = max(1, _WIDTH // (max(map(len, columns)) + _LONGEST_NUMBER))

    def linear(self, values: Floats, columns: Indices) -> Iterator[str]:
        for start in range(0, len(values), _CHUNK):
            part = slice(start, start + _CHUNK)
            signs = np.where(values[part] < 0, "-", "+").tolist()
            names = self.columns[columns[part]].tolist()
            yield from map(" ".join, zip(signs, _numbers(abs(values[part])), names, strict=True))

    def products(self, values: Floats, i: Indices, j: Indices) -> Iterator[str]:
        for term, square, name in zip(self.linear(values, i), i == j, self.columns[j], strict=True):
            yield f"{term} ^ 2" if square else f"{term} * {name}"

    def wrapped(self, terms: Iterator[str], count: int) -> str:
        """So many of the next terms. A line that continues them starts with a sign."""
        step = self._per_line
        if count <= step:
            return " ".join(islice(terms, count))
        sizes = (min(step, count - done) for done in range(0, count, step))
        return "\n  ".join(" ".join(islice(terms, size)) for size in sizes)


def _objective(problem: Problem, label: str, terms: _Terms) -> Iterator[str]:
    # Columns are numbered as they first appear, so those that cost nothing are listed too.
    n = len(terms.columns)
    costs = np.append(problem.c, np.zeros(n - len(problem.c)))
    yield f" {label}: {terms.wrapped(terms.linear(costs, np.arange(n)), n)}\n"
    if problem.Q is not None:
        upper = sp.triu(problem.Q, format="csr").tocoo()
        values = np.where(upper.row == upper.col, 1, 2) * upper.data
        products = terms.products(values, upper.row, upper.col)
        yield f"  + [ {terms.wrapped(products, len(values))} ] / 2\n"
    if problem.offset:
        yield f"  {'-' if problem.offset < 0 else '+'} {abs(problem.offset)!r}\n"


def _rows(
    rows: Restated, labels: list[str], quadratic: QuadraticRows | None, terms: _Terms
) -> Iterator[str]:
    """Each with its lower limit if it has one."""
    from_below = np.isfinite(rows.lower)
    relations = np.where(rows.lower == rows.upper, "=", np.where(from_below, ">=", "<=")).tolist()
    limits = _numbers(np.where(from_below, rows.lower, np.minimum(rows.upper, NO_LIMIT)))
    linear, lengths = terms.linear(rows.A.data, rows.A.indices), np.diff(rows.A.indptr).tolist()
    brackets = _brackets(quadratic, terms) if quadratic else {}
    nothing = f"0 {terms.columns[0]}"  # not every reader takes a row without terms
    lines = (
        f" {label}: {terms.wrapped(linear, length) + brackets.get(row, '') or nothing}"
        f" {relations[row]} {limits[row]}\n"
        for row, (label, length) in enumerate(zip(labels, lengths, strict=True))
    )
    return _in_pieces(lines)


def _brackets(quadratic: QuadraticRows, terms: _Terms) -> dict[int, str]:
    upper = sp.triu(quadratic.matrix, format="csr")
    entries, sizes = upper.tocoo(), np.diff(upper.indptr[quadratic.starts]).tolist()
    values = np.where(entries.row == entries.col, 0.5, 1) * entries.data
    products = terms.products(values, *quadratic.columns[np.stack(entries.coords)])
    return {
        row: f"\n  + [ {terms.wrapped(products, size)} ]"
        for row, size in zip(quadratic.rows.tolist(), sizes, strict=True)
        if size
    }


def _cones(cones: Cones, labels: list[str], terms: _Terms) -> Iterator[str]:
    """`x'x - t^2 <= 0` or `x'x - 2pq <= 0`."""
    firsts, rotated = cones.starts[:-1], cones.kinds == Kind.ROTATED
    values, partners = np.ones(len(cones.members)), cones.members.copy()
    values[firsts], partners[firsts] = np.where(rotated, -2, -1), cones.members[firsts + rotated]
    stated = np.delete(np.arange(len(values)), firsts[rotated] + 1)
    products = terms.products(values[stated], cones.members[stated], partners[stated])
    sizes = zip(labels, (cones.sizes - rotated).tolist(), strict=True)
    return _in_pieces(
        f" {name}: [ {terms.wrapped(products, size)} ] <= 0\n" for name, size in sizes
    )


def _bounds(domain: Domain, columns: Words) -> Iterator[str]:
    cones, lower, upper = domain.cones, domain.lower.copy(), domain.upper
    firsts = cones.starts[:-1]
    heads = cones.members[np.append(firsts, firsts[cones.kinds == Kind.ROTATED] + 1)]
    lower[heads] = np.maximum(lower[heads], 0)
    stated = np.flatnonzero((lower != 0) | np.isfinite(upper))
    yield "Bounds\n"
    yield from _in_pieces(
        map(_bound, columns[stated], lower[stated].tolist(), upper[stated].tolist())
    )


def _bound(name: str, lower: float, upper: float) -> str:
    if lower == upper:
        return f" {name} = {lower!r}\n"
    if upper < np.inf:
        return f" {lower!r} <= {name} <= {upper!r}\n"
    return f" {name} >= {lower!r}\n" if lower > -np.inf else f" {name} free\n"


def _numbers(values: Floats) -> list[str]:
    return joined(values).split(", ") if len(values) else []


def _in_pieces(lines: Iterator[str]) -> Iterator[str]:
    while piece := "".join(islice(lines, 256)):
        yield piece
