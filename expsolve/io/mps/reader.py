"""From an MPS file to its problem. `formats/mps.md` states the contract."""

import re
from itertools import compress

import numpy as np
import scipy.sparse as sp

from ...errors import InputError
from ...problem import Names, Problem
from ..named.tables import repeats, summed
from ..text._tokenizer import quoted
from ..text.source import Source
from ._sections import ROW_TYPES
from .domains import column_domain, given_values, row_domain
from .outline import Outline
from .quadratic import QuadraticSections

# The opening comments of the writers to whom the objective's right-hand side is its constant.
_PLUS_CONSTANT = {
    "GLPK": rb"\s*\* Problem:.*\n\* Class:.*\n(?:\*.*\n)*?\* Format: +(?:Free|Fixed) MPS",
    "lp_solve": rb"\s*\*<meta creator='lp_solve",
}


def parse(source: Source, relax_integrality: bool) -> Problem:
    outline = Outline.read(source)
    if re.match(rb"(?i)\*SENSE:MAX", source.text) and "OBJSENSE" not in outline.seen:
        cause = "this comment does not set the sense, which is MIN; to maximize, add OBJSENSE MAX"
        outline.sections.doubt(cause, [1])
    problem = _problem(outline, source, relax_integrality)
    outline.sections.warn_of_doubts()
    return problem


def _problem(outline: Outline, source: Source, relax_integrality: bool) -> Problem:
    sections = outline.sections
    variables, integers = column_domain(outline, relax_integrality)
    row_names = sections.rows.decoded()
    kept = outline.records["ROWS"].array()["i"] != ROW_TYPES.index("N")
    objective = _objective_row(outline, row_names, np.flatnonzero(~kept).tolist())

    records = outline.records["RHS"].array()
    rhs, rhs_lines = given_values(sections, records, "i", len(kept), "a row's right-hand side")
    rows = row_domain(outline, kept, rhs, rhs_lines)
    A = _coefficients(outline)
    c, offset = np.zeros(len(variables)), 0.0
    if objective >= 0:
        c = A[[objective]].toarray()[0]
        offset = _offset(outline, source.text, rhs[objective], rhs_lines[objective])
    A = A[kept]

    Q = line_of_Q = quadratic_rows = None
    if outline.quadratics:
        quadratics = QuadraticSections(outline, row_names, objective)
        Q, line_of_Q = quadratics.objective()
        quadratic_rows = quadratics.of_rows(kept, A, rows, variables)
    try:
        return Problem(
            c,
            A,
            Q=Q,
            rows=rows,
            variables=variables,
            offset=offset,
            maximize=outline.maximize,
            name=source.name,
            names=Names(list(compress(row_names, kept.tolist())), sections.columns.decoded()),
            quadratic_rows=quadratic_rows,
            integers=integers,
        )
    except InputError as error:  # all but the convexity of Q has been checked
        raise sections.error(error.cause, line_of_Q) from None


def _offset(outline: Outline, text: bytes, rhs: float, line: int) -> float:
    """The constant that this right-hand side of the objective stands for."""
    if np.isinf(rhs):
        raise outline.sections.error("the objective's constant must be finite", line)
    for writer, header in _PLUS_CONSTANT.items():
        if rhs and re.match(header, text, re.IGNORECASE):
            cause = f"the objective's constant is {rhs:+g}, as {writer} wrote this file"
            outline.sections.doubt(f"{cause}; most solvers read it as {-rhs:+g}", [line])
            return rhs
    return 0.0 - rhs


def _objective_row(outline: Outline, names: list[str], candidates: list[int]) -> int:
    """Its number among all rows, or -1 if there is none."""
    if "OBJNAME" not in outline.seen:
        return candidates[0] if candidates else -1
    wanted, line = outline.objective_name, outline.seen["OBJNAME"]
    row = next((row for row in candidates if names[row] == wanted), None)
    if row is None:
        raise outline.sections.error(f"OBJNAME {quoted(wanted)} is not a row of type N", line)
    if row != candidates[0]:
        cause = f"the objective is {quoted(wanted)}, though some solvers take the first N row"
        outline.sections.doubt(cause, [line])
    return row


def _coefficients(outline: Outline) -> sp.csr_array:
    """Of all rows, those of type N too."""
    sections = outline.sections
    entries = outline.records.pop("COLUMNS").array()  # popped, to free the memory on return
    shape = len(sections.rows), len(sections.columns)
    matrix = summed(entries["value"], entries["i"], entries["j"], shape)
    if matrix.nnz < len(entries):
        entry = entries[repeats(entries["i"].astype(np.int64) * shape[1] + entries["j"])][0]
        row, column = sections.rows.decoded()[entry["i"]], sections.columns.decoded()[entry["j"]]
        cause = f"column {quoted(column)} has a second coefficient in row {quoted(row)}"
        raise sections.error(cause, entry["line"])
    matrix.eliminate_zeros()
    return matrix
