"""From an MPS file to its problem. `formats/mps.md` states the contract."""

import re
import warnings
from itertools import compress

import numpy as np
import scipy.sparse as sp

from ...errors import InputError, InputWarning
from ...problem import Names, Problem
from ..text._tokenizer import quoted
from ..text.source import Source
from ._sections import ROW_TYPES
from .domains import column_domain, last_values, repeats, row_domain
from .outline import Outline
from .quadratic import Quadratics


def parse(source: Source, relax_integrality: bool) -> Problem:
    outline = Outline.read(source)
    if re.match(rb"(?i)\*SENSE:MAX", source.text) and "OBJSENSE" not in outline.seen:
        cause = "this comment does not set the sense, which is MIN; to maximize, add OBJSENSE MAX"
        outline.sections.doubt(cause, [1])
    problem = _problem(outline, source.name, relax_integrality)
    for doubt in sorted(outline.sections.doubts, key=lambda doubt: doubt.line or 0):
        warnings.warn(str(doubt), InputWarning, stacklevel=3)
    return problem


def _problem(outline: Outline, name: str, relax_integrality: bool) -> Problem:
    sections = outline.sections
    variables = column_domain(outline, relax_integrality)
    row_names = sections.rows.decoded()
    kept = outline.records["ROWS"].array()["i"] != ROW_TYPES.index("N")
    objective = _objective_row(outline, row_names, np.flatnonzero(~kept).tolist())

    records = outline.records["RHS"].array()
    rhs, rhs_lines = last_values(sections, records, "i", len(kept), "a row's right-hand side")
    rows = row_domain(outline, kept, rhs, rhs_lines)
    A = _coefficients(outline)
    c, offset = np.zeros(len(variables)), 0.0
    if objective >= 0:
        c, offset = A[[objective]].toarray()[0], 0.0 - rhs[objective]
        if np.isinf(offset):
            raise sections.error("the objective's constant must be finite", rhs_lines[objective])
    A = A[kept]

    Q = line_of_Q = quadratic_rows = None
    if outline.quadratics:
        quadratics = Quadratics(outline, row_names, objective)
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
            name=name,
            names=Names(list(compress(row_names, kept.tolist())), sections.columns.decoded()),
            quadratic_rows=quadratic_rows,
        )
    except InputError as error:  # all but the convexity of Q has been checked
        raise sections.error(error.cause, line_of_Q) from None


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
    matrix = sp.csr_array((entries["value"], (entries["i"], entries["j"])), shape=shape)
    if matrix.nnz < len(entries):
        entry = entries[repeats(entries["i"].astype(np.int64) * shape[1] + entries["j"])][0]
        row, column = sections.rows.decoded()[entry["i"]], sections.columns.decoded()[entry["j"]]
        cause = f"column {quoted(column)} has a second coefficient in row {quoted(row)}"
        raise sections.error(cause, entry["line"])
    matrix.eliminate_zeros()
    return matrix
