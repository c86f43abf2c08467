"""Any domain in the shape that CBF asks for: consecutive cones, no limit but 0, matrices last."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ...base.arrays import Floats, Indices, Mask, ranges, starts_of, triangle_places
from ...domain import Cones, Domain, Kind
from ...problem import Problem
from .tables import Rows

# Codes of the linear cones, beside those of `Kind`.
FREE, NONNEGATIVE, NONPOSITIVE, ZERO = range(-4, 0)


class Layout(NamedTuple):
    """Cones over consecutive entries. The semidefinite ones come last."""

    codes: Indices
    sizes: Indices
    weights: Floats  # per entry

    @property
    def triangle_sizes(self) -> Indices:
        return self.sizes[self.codes == Kind.PSD]

    @property
    def scalars(self) -> int:
        return int(self.sizes[self.codes != Kind.PSD].sum())

    def matrix_entries(self, positions: Indices) -> tuple[Indices, Indices, Indices]:
        """The matrix, the row and the column at each of these positions, beyond the scalars."""
        starts = self.scalars + starts_of(self.triangle_sizes)
        matrix = starts.searchsorted(positions, side="right") - 1
        return matrix, *triangle_places(positions - starts[matrix])


class Restated(NamedTuple):
    variables: Layout  # the problem's own, in their order
    rows: Layout
    A: sp.coo_array
    b: Floats


def restate(problem: Problem) -> Restated:
    variables, leftover = _variables(problem)
    return Restated(variables, *_rows(Rows.with_variables(problem, leftover), len(problem.b)))


def _variables(problem: Problem) -> tuple[Layout, Domain]:
    """What VAR and PSDVAR can say of the variables, and what is left for rows to say."""
    domain, cones = problem.variables, problem.variables.cones
    matrices = cones.kinds == Kind.PSD
    stays = np.where(matrices, _matrices_can_be_variables(problem), _are_consecutive(cones))
    kept = cones.select(stays)
    loose = _outside(kept, len(domain))
    nonnegative, nonpositive = loose & (domain.lower == 0), loose & (domain.upper == 0)
    entries = np.flatnonzero(loose)
    codes = _linear_codes(nonnegative[entries], nonpositive[entries])
    layout, _ = _arrange(kept, kept.members[kept.starts[:-1]], codes, entries)
    lower = np.where(nonnegative, -np.inf, domain.lower)
    return layout, Domain(lower, np.where(nonpositive, np.inf, domain.upper), cones.select(~stays))


def _rows(rows: Rows, own: int) -> tuple[Layout, sp.coo_array, Floats]:
    """The first `own` rows keep their order as far as their cones allow, even the free ones."""
    lower, upper, cones = rows.domain.lower, rows.domain.upper, rows.domain.cones
    count, loose = len(lower), _outside(cones, len(lower))
    has_lower, has_upper, equal = lower > -np.inf, upper < np.inf, lower == upper

    # A first row states the lower limit, or else the upper one. A range needs a second row.
    first = np.flatnonzero(has_lower | has_upper | (loose & (np.arange(count) < own)))
    second = np.flatnonzero(has_lower & has_upper & ~equal)
    first_codes = _linear_codes(has_lower, equal | (has_upper & ~has_lower))[first]
    first_limits = np.select([has_lower, has_upper], [lower, upper])[first]
    codes = np.concatenate([first_codes, np.full(len(second), NONPOSITIVE)])
    ranks = np.concatenate([first + count * ~loose[first], second + 2 * count])
    last = 3 * count * (cones.kinds == Kind.PSD)
    layout, order = _arrange(cones, cones.members[cones.starts[:-1]] + last, codes, ranks)

    sources = np.concatenate([cones.members, first, second])
    limits = np.concatenate([np.zeros(len(cones.members)), first_limits, upper[second]])
    return layout, *rows.measured_from(limits[order], sources[order])


def _arrange(
    cones: Cones, cone_ranks: Indices, codes: Indices, ranks: Indices
) -> tuple[Layout, Indices]:
    """Sort cones and single linear entries by rank, and merge neighbours of one linear cone.

    The second result is the order of the entries, counting first the cones' members.
    """
    sizes = np.concatenate([cones.sizes, np.ones(len(codes), np.int64)])
    by_rank = np.argsort(np.concatenate([cone_ranks, ranks]), kind="stable")
    order = ranges(starts_of(sizes)[by_rank], sizes[by_rank])
    weights = np.concatenate([cones.weights, np.zeros(len(codes))])[order]
    codes = np.concatenate([cones.kinds, codes])[by_rank]
    opens = np.flatnonzero((codes >= 0) | (np.diff(codes, prepend=0) != 0))
    return Layout(codes[opens], np.add.reduceat(sizes[by_rank], opens), weights), order


def _linear_codes(nonnegative: Mask, nonpositive: Mask) -> Indices:
    cases = [nonnegative & nonpositive, nonnegative, nonpositive]
    return np.select(cases, [ZERO, NONNEGATIVE, NONPOSITIVE], FREE)


def _outside(cones: Cones, count: int) -> Mask:
    outside = np.ones(count, bool)
    outside[cones.members] = False
    return outside


def _are_consecutive(cones: Cones) -> Mask:
    misplaced = cones.members != ranges(cones.members[cones.starts[:-1]], cones.sizes)
    return ~np.logical_or.reduceat(misplaced, cones.starts[:-1])


def _matrices_can_be_variables(problem: Problem) -> bool:
    """PSDVAR follows the scalars, has no part in PSDCON, and takes coefficients halved."""
    variables, rows = problem.variables.cones, problem.rows.cones
    matrix = variables.kinds == Kind.PSD
    members, n = variables.select(matrix).members, len(problem.c)
    scalars = n - len(members)
    if not len(members) or (members != np.arange(scalars, n)).any():
        return False
    coefficients = problem.A[:, scalars:]
    if coefficients[rows.select(rows.kinds == Kind.PSD).members].nnz:
        return False
    return all((part / 2 * 2 == part).all() for part in (coefficients.data, problem.c[scalars:]))
