"""A problem as a CBF file. `formats/cbf.md` tells what becomes of each part."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...base.arrays import Floats, Indices, starts_of
from ...domain import NONLINEAR_CONES, Kind
from ...errors import InputError
from ...problem import Problem
from .cones import WEIGHT_BLOCKS
from .layout import FREE, NONNEGATIVE, NONPOSITIVE, ZERO, Layout, Restated, restate
from .tables import refuse_quadratic_terms, table_text, triangle_orders

_NAMES = {FREE: "F", NONNEGATIVE: "L+", NONPOSITIVE: "L-", ZERO: "L="} | {
    int(kind): name for name, kind in NONLINEAR_CONES.items()
}
_FIRST_VERSIONS = {Kind.EXP: 2, Kind.EXP_DUAL: 2, Kind.POWER: 3, Kind.POWER_DUAL: 3}

# For each power cone's name, the number of each distinct list of weights.
_WeightTables = dict[str, dict[tuple[float, ...], int]]


def render(problem: Problem) -> Iterator[str]:
    refuse_quadratic_terms(problem, "CBF")
    restated = restate(problem)
    if (problem.integers >= restated.variables.scalars).any():
        raise InputError("CBF cannot hold an integer entry of a semidefinite variable")
    yield from _structure(problem, restated.variables, restated.rows)
    yield from _objective(problem, restated.variables)
    yield from _constraints(restated)


def _structure(problem: Problem, variables: Layout, rows: Layout) -> Iterator[str]:
    codes = np.union1d(variables.codes, rows.codes).tolist()
    yield f"VER\n{max((_FIRST_VERSIONS.get(code, 1) for code in codes), default=1)}\n"
    tables: _WeightTables = {name: {} for name in WEIGHT_BLOCKS}
    variable_cones, row_cones = _cone_lines(variables, tables), _cone_lines(rows, tables)
    for name, table in tables.items():
        if table:
            yield f"\n{WEIGHT_BLOCKS[name]}\n{len(table)} {sum(map(len, table))}\n"
            yield "".join(f"{number}\n" for entry in table for number in (len(entry), *entry))
    yield f"\nOBJSENSE\n{'MAX' if problem.maximize else 'MIN'}\n"
    yield from _orders("PSDVAR", variables)
    if variable_cones or not len(variables.codes):
        yield f"\nVAR\n{variables.scalars} {len(variable_cones)}\n" + "".join(variable_cones)
    if len(problem.integers):
        yield f"\nINT\n{len(problem.integers)}\n" + "".join(map("{}\n".format, problem.integers))
    yield from _orders("PSDCON", rows)
    if row_cones:
        yield f"\nCON\n{rows.scalars} {len(row_cones)}\n" + "".join(row_cones)


def _cone_lines(layout: Layout, tables: _WeightTables) -> list[str]:
    """The lines of VAR or CON. Weights that are new are entered in `tables`."""
    lines = []
    firsts = starts_of(layout.sizes)[:-1]
    for code, first, size in np.column_stack([layout.codes, firsts, layout.sizes]).tolist():
        name = _NAMES[code]
        if name in tables:
            weights = tuple(filter(None, layout.weights[first : first + size].tolist()))
            name = f"@{tables[name].setdefault(weights, len(tables[name]))}:{name}"
        if name != "PSD":
            lines.append(f"{name} {size}\n")
    return lines


def _orders(block: str, layout: Layout) -> Iterator[str]:
    if orders := triangle_orders(layout.triangle_sizes).tolist():
        yield f"\n{block}\n{len(orders)}\n" + "".join(f"{order}\n" for order in orders)


def _objective(problem: Problem, variables: Layout) -> Iterator[str]:
    scalars, matrices = _nonzeros(problem.c, variables)
    yield from _inner_products("OBJFCOORD", [], variables, matrices, problem.c[matrices])
    yield from _block("OBJACOORD", [scalars], problem.c[scalars])
    if problem.offset:
        yield f"\nOBJBCOORD\n{problem.offset!r}\n"


def _constraints(restated: Restated) -> Iterator[str]:
    variables, rows, A, b = restated
    scalars, matrices = _nonzeros(b, rows)
    of_matrix, in_matrix = A.col >= variables.scalars, A.row >= rows.scalars
    at = of_matrix
    yield from _inner_products("FCOORD", [A.row[at]], variables, A.col[at], A.data[at])
    at = ~(of_matrix | in_matrix)
    yield from _block("ACOORD", [A.row[at], A.col[at]], A.data[at])
    yield from _block("BCOORD", [scalars], b[scalars])
    matrix, r, c = rows.matrix_entries(A.row[in_matrix])
    yield from _block("HCOORD", [matrix, A.col[in_matrix], r, c], A.data[in_matrix])
    yield from _block("DCOORD", rows.matrix_entries(matrices), b[matrices])


def _nonzeros(vector: Floats, layout: Layout) -> tuple[Indices, Indices]:
    """Their positions among the scalars, and among the matrices."""
    positions = np.flatnonzero(vector)
    return positions[positions < layout.scalars], positions[positions >= layout.scalars]


def _inner_products(
    block: str, leading: Sequence[Indices], variables: Layout, positions: Indices, values: Floats
) -> Iterator[str]:
    """Coefficients of matrix variables. The file counts those off the diagonal twice."""
    matrix, r, c = variables.matrix_entries(positions)
    return _block(block, [*leading, matrix, r, c], np.where(r == c, values, values / 2))


def _block(block: str, indices: Sequence[Indices], values: Floats) -> Iterator[str]:
    if len(values):
        yield f"\n{block}\n{len(values)}\n"
        yield from table_text(indices, values)
