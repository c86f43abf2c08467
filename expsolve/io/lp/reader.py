"""From an LP file to its problem. `formats/lp.md` states the contract."""

import re

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices
from ...domain import Domain
from ...errors import InputError
from ...problem import Names, Problem
from ..named._scanner import Records, Scanner
from ..named.discrete import Discrete
from ..named.labels import distinct
from ..named.quadratic import Quadratics
from ..named.tables import bounds_of, doubt_crossed_bounds, last_values, repeats, summed
from ..text._tokenizer import quoted
from ..text.source import Source
from ._statements import Statements
from .outline import Outline

# Blanks and operators as word processors set them, which would pass for parts of a name.
_LOOK_ALIKE = re.compile(
    r"[\u2010-\u2015]|[^(\[]*[\xa0\xb2\xb3\xd7\u2000-\u200b\u202f\u2212\u2264\u2265\u3000\ufeff]"
)


def parse(source: Source, relax_integrality: bool) -> Problem:
    outline = Outline(source)
    statements = outline.statements
    names = Names(_row_names(statements), _column_names(statements, source.text))
    m, n = len(names.rows), len(names.columns)
    variables, integers = _column_domain(outline, relax_integrality)
    rows = Domain(statements.row_lower.array()["value"], statements.row_upper.array()["value"])
    c = _coefficients(statements, statements.costs, (1, n), first_row=-1).toarray()[0]
    A = _coefficients(statements, statements.entries, (m, n), first_row=0)

    Q = line_of_Q = quadratic_rows = None
    if len(statements.products):
        quadratics = _quadratics(statements)
        Q, line_of_Q = quadratics.objective()
        quadratic_rows = quadratics.of_rows(np.ones(m, bool), A, rows, variables)
    try:
        problem = Problem(
            c,
            A,
            Q=Q,
            rows=rows,
            variables=variables,
            offset=statements.offset,
            maximize=outline.maximize,
            name=source.name,
            names=names,
            quadratic_rows=quadratic_rows,
            integers=integers,
        )
    except InputError as error:  # all but the convexity of Q has been checked
        raise statements.error(error.cause, line_of_Q) from None
    statements.warn_of_doubts()
    return problem


def _row_names(statements: Statements) -> list[str]:
    rows, labels = statements.row_lower.array(), statements.rows.decoded()
    if len(labels) == len(rows):
        return labels
    cause = "a row has the label of an earlier one, and gets a number added to it"
    statements.doubt(cause, rows["line"][repeats(rows["i"]) & (rows["i"] >= 0)])
    given = np.array([*labels, ""], np.object_)[rows["i"]].tolist()
    return distinct(given, given, "r")


def _column_names(scanner: Scanner, text: bytes) -> list[str]:
    names = scanner.columns.decoded()
    if not text.isascii() and (name := next(filter(_LOOK_ALIKE.match, names), None)):
        cause = f"{quoted(name)} holds a typographic blank or operator; write it in ASCII"
        raise scanner.error(cause, text.count(b"\n", 0, text.index(name.encode())) + 1)
    return names


def _column_domain(outline: Outline, relax_integrality: bool) -> tuple[Domain, Indices]:
    """And the integer columns."""
    statements, n = outline.statements, len(outline.statements.columns)
    lower, lower_lines = _side(statements, statements.lower, "lower")
    upper, upper_lines = _side(statements, statements.upper, "upper")
    binaries = outline.binaries.array()
    discrete = Discrete(
        np.concatenate([outline.integers.array(), binaries]),
        outline.switched.array(),
        statements.indicators.array(),
        outline.sets_line,
    )
    integers = discrete.resolve(statements, lower, upper, relax_integrality)
    binary = np.bincount(binaries["j"], minlength=n) > 0
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)

    crossed, stated = lower > upper, lower_lines > 0
    cause = "a negative upper bound leaves the lower one at 0, so the problem is infeasible"
    statements.doubt(f"{cause}; to free it, write -inf <= x <= u", upper_lines[crossed & ~stated])
    doubt_crossed_bounds(statements, np.maximum(lower_lines, upper_lines)[crossed & stated])
    return Domain(lower, upper), integers


def _side(scanner: Scanner, bounds: Records, side: str) -> tuple[Floats, Indices]:
    values, lines = last_values(bounds.array(), "j", len(scanner.columns))
    return bounds_of(scanner, side, values, lines), lines


def _coefficients(
    scanner: Scanner, records: Records, shape: tuple[int, int], first_row: int
) -> sp.csr_array:
    terms = records.array()
    matrix = summed(terms["value"], terms["i"] - first_row, terms["j"], shape)
    if not np.isfinite(matrix.data).all():
        cause = "this variable's terms add up to more than double precision holds"
        raise scanner.error(cause, terms["line"][abs(terms["value"]).argmax()])
    matrix.eliminate_zeros()
    return matrix


def _quadratics(statements: Statements) -> Quadratics:
    """The brackets of one row follow each other, and make one group."""
    brackets = statements.brackets.array()
    rows, firsts = np.unique(brackets["i"], return_index=True)
    sizes, lines = np.add.reduceat(brackets["j"], firsts), brackets["line"][firsts]
    return Quadratics(statements, statements.products.array(), rows, sizes, lines, objective=-1)
