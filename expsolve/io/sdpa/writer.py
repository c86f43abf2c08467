"""A problem as an SDPA sparse file. `formats/sdpa.md` tells what becomes of each part."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices, Mask, ranges, triangle_places
from ...domain import Cones, Domain, Kind
from ...errors import InputError
from ...problem import Problem, altered
from ..cbf.tables import (
    Rows,
    refuse_quadratic_terms,
    table_text,
    triangle_orders,
)
from ..text._digits import joined

_REFUSED_CONES = {
    "an exponential": (Kind.EXP, Kind.EXP_DUAL),
    "a power": (Kind.POWER, Kind.POWER_DUAL),
}


class _Entries(NamedTuple):
    """Entry (r, c) of a block is `factor * (row - limit)`. Numbers start at 0, and r >= c."""

    block: Indices
    r: Indices
    c: Indices
    row: Indices
    limit: Floats
    factor: Floats

    def select(self, chosen: Mask | Indices) -> "_Entries":
        return _Entries._make(column[chosen] for column in self)


def render(problem: Problem) -> Iterator[str]:
    _refuse_what_has_no_place(problem)
    remark = ""
    if problem.offset:
        problem = _with_offset_as_variable(problem)
        remark = '"The last variable stands for the constant term of the objective.\n'
    rows = Rows.with_variables(problem, problem.variables)
    sizes, entries = _blocks(rows.domain)
    A, b = rows.measured_from(entries.limit, entries.row, entries.factor)

    # A file needs a block, and an empty one asks for nothing.
    sizes = sizes or [-1]
    yield f"{remark}{len(problem.c)}\n{len(sizes)}\n{' '.join(map(str, sizes))}\n"
    yield joined(np.ascontiguousarray(problem.c)).replace(",", "") + "\n"
    F = sp.hstack([sp.csc_array(-b[:, None]), A.tocsc()], format="csc").tocoo()
    upper_triangle = [numbers[F.row] + 1 for numbers in (entries.block, entries.c, entries.r)]
    yield from table_text([F.col, *upper_triangle], F.data)
    if len(problem.integers):
        yield "*INTEGER*\n" + "".join(map("*{}\n".format, problem.integers + 1))


def _refuse_what_has_no_place(problem: Problem) -> None:
    refuse_quadratic_terms(problem, "SDPA")
    present = np.concatenate([problem.rows.cones.kinds, problem.variables.cones.kinds])
    for cone, kinds in _REFUSED_CONES.items():
        if np.isin(present, kinds).any():
            raise InputError(f"SDPA cannot hold {cone} cone; CBF can")
    if problem.maximize:
        raise InputError("SDPA can only minimize; negate the objective, or write CBF")
    if not len(problem.c):
        raise InputError("SDPA cannot hold a problem without variables")


def _with_offset_as_variable(problem: Problem) -> Problem:
    """A last variable of cost 1, with the offset as its lower limit."""
    A, variables = problem.A, problem.variables
    lower, upper = np.append(variables.lower, problem.offset), np.append(variables.upper, np.inf)
    return altered(
        problem,
        c=np.append(problem.c, 1.0),
        A=sp.csr_array((A.data, A.indices, A.indptr), shape=(A.shape[0], A.shape[1] + 1)),
        variables=Domain(lower, upper, variables.cones),
        offset=0.0,
    )


def _blocks(domain: Domain) -> tuple[list[int], _Entries]:
    """The sizes of the blocks, and what is in them: first the limits, then each cone."""
    cones, inequalities = domain.cones, _inequalities(domain)
    diagonal = [-len(inequalities.row)] if len(inequalities.row) else []
    orders = np.select(
        [cones.kinds == Kind.PSD, cones.kinds == Kind.ROTATED],
        [triangle_orders(cones.sizes), np.maximum(cones.sizes - 1, 2)],
        cones.sizes,
    )
    blocks = len(diagonal) + np.arange(len(cones))
    parts = inequalities, _members(cones, blocks), _arrow_shafts(cones, blocks, orders)
    entries = _Entries._make(map(np.concatenate, zip(*parts, strict=True)))
    order = np.lexsort((entries.r, entries.c, entries.block))
    return diagonal + orders.tolist(), entries.select(order)


def _inequalities(domain: Domain) -> _Entries:
    """One for each finite limit, so two for an equality."""
    limits = np.column_stack([domain.lower, domain.upper])
    row, side = np.isfinite(limits).nonzero()
    place, signs = np.arange(len(row)), np.where(side, -1.0, 1.0)
    return _Entries(np.zeros_like(row), place, place, row, limits[row, side], signs)


def _members(cones: Cones, blocks: Indices) -> _Entries:
    """The triangle of a semidefinite cone, and the first column of any other cone's arrow matrix.

    The arrow is `[[t, x'], [x, t I]]` for `(t, x)`, and `[[2 p, x'], [x, q I]]` for `(p, q, x)`.
    """
    kinds, block = np.repeat(cones.kinds, cones.sizes), np.repeat(blocks, cones.sizes)
    place = ranges(np.zeros_like(cones.sizes), cones.sizes)
    rotated = kinds == Kind.ROTATED
    in_arrow = place - (rotated & (place > 0)), np.zeros_like(place)
    r, c = np.where(kinds == Kind.PSD, triangle_places(place), in_arrow)
    factor = 1.0 + (rotated & (place == 0))
    entries = _Entries(block, r, c, cones.members, np.zeros(len(place)), factor)
    return entries.select(~(rotated & (place == 1)))  # q is on the diagonal only


def _arrow_shafts(cones: Cones, blocks: Indices, orders: Indices) -> _Entries:
    """The rest of each arrow's diagonal, which repeats t or q."""
    lengths = np.where(cones.kinds == Kind.PSD, 0, orders - 1)
    repeated = cones.members[cones.starts[:-1] + (cones.kinds == Kind.ROTATED)]
    place = ranges(np.ones_like(lengths), lengths)
    block, row = np.repeat(blocks, lengths), np.repeat(repeated, lengths)
    return _Entries(block, place, place, row, np.zeros(len(row)), np.ones(len(row)))
