"""The polyhedron around the cones, as rows for the master."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Mask, padded, row_lengths
from ..domain import Cones, Domain, Kind, extended
from ..problem import Problem
from .rays import WIDEST_RATIO, Exponentials, Family, Matrices, Parabolas, Powers, Rays, Unformed

TOLERANCE = 1e-6  # by which the master may violate a row
LARGEST_ENTRY = 1e4  # of a scaled cut; its tolerance would otherwise drown in the rounding
_FAMILIES: dict[Kind, Callable[[Cones], Family]] = {
    Kind.EXP: Exponentials,
    Kind.POWER: Powers,
    Kind.PSD: Matrices,
    Kind.HYPERBOLIC: Unformed,
}


class Cuts(NamedTuple):
    """`A x + b >= 0`."""

    A: sp.csr_array
    b: Floats

    def select(self, chosen: Mask) -> "Cuts":
        return Cuts(self.A[chosen], self.b[chosen])

    def times(self, factors: Floats) -> "Cuts":
        A = self.A.copy()
        A.data *= factors.repeat(row_lengths(A))
        return Cuts(A, self.b * factors)

    def largest_entries(self) -> Floats:
        return np.maximum.reduceat(np.abs(self.A.data), self.A.indptr[:-1])


class Outer:
    """`linear` is the lifted problem without its cones, and with the shares of `Parabolas`."""

    def __init__(self, problem: Problem) -> None:
        (m, n), cones = problem.A.shape, problem.rows.cones
        is_round = np.isin(cones.kinds, (Kind.SECOND_ORDER, Kind.ROTATED))
        parabolas = Parabolas(cones.select(is_round), row_lengths(problem.A), m)
        self._families: list[Family] = [parabolas]
        for kind, family in _FAMILIES.items():
            for size in np.unique(cones.sizes[cones.kinds == kind]):
                chosen = (cones.kinds == kind) & (cones.sizes == size)
                self._families.append(family(cones.select(chosen)))

        count, shares = len(parabolas.q), len(parabolas.owners)
        self._A = sp.block_diag([problem.A, sp.eye_array(shares)], format="csr")
        self._b = np.append(problem.b, np.zeros(shares))
        entries = np.append(parabolas.q_factors, -np.ones(shares))
        rows = np.append(np.arange(count), parabolas.owners)
        columns = np.append(parabolas.q, m + np.arange(shares))
        sums = sp.csr_array((entries, (rows, columns)), (count, m + shares))
        own = m - len(cones.members)
        limits = Domain(problem.rows.lower[:own], problem.rows.upper[:own])
        self.linear = Problem(
            np.append(problem.c, np.zeros(shares)),
            sp.vstack([padded(problem.A[:own], own, n + shares), sums @ self._A], format="csr"),
            np.append(problem.b[:own], sums @ self._b),
            rows=extended(limits, np.zeros(count), limits.cones),
            variables=extended(problem.variables, np.zeros(shares), limits.cones),
            offset=problem.offset,
        )
        self._known: set[bytes] = set()

    def starting(self) -> Cuts:
        cuts = self._cuts(rays for family in self._families for rays in family.starting())
        return self._new(cuts.times(1 / cuts.largest_entries()))

    def certifying(self, z: Floats, slack: float) -> Cuts:
        """From a solve's multipliers. Together, the cuts' tolerances may cost at most `slack`.

        This is the paper's scaling, by which the master cannot propose the same integers again.
        """
        cuts = self._cuts(rays for family in self._families for rays in family.splitting(z))
        sizes = cuts.largest_entries()
        counts = sizes > sizes.max(initial=0) / WIDEST_RATIO
        wanted = sizes[counts] * counts.sum() * TOLERANCE / max(slack, np.finfo(float).eps)
        return self._new(cuts.select(counts).times(wanted.clip(1, LARGEST_ENTRY) / sizes[counts]))

    def separating(self, x: Floats) -> Cuts:
        """Those that the master's point violates."""
        s = self._A @ x + self._b
        cuts = self._cuts(rays for family in self._families for rays in family.separating(s))
        cuts = cuts.times(1 / cuts.largest_entries())
        return self._new(cuts.select(cuts.A @ x + cuts.b < -10 * TOLERANCE))

    def floor(self, bound: float) -> Cuts:
        """Keeps the objective above a known bound."""
        cut = Cuts(sp.csr_array(self.linear.c[None]), np.array([self.linear.offset - bound]))
        return self._new(cut.times(1 / cut.largest_entries()) if cut.A.nnz else cut)

    def _cuts(self, all_rays: Iterable[Rays]) -> Cuts:
        """Without those that hold no variable."""
        blocks = []
        for members, entries in all_rays:
            count, width = members.shape
            layout = entries.ravel(), members.ravel(), width * np.arange(count + 1)
            blocks.append(sp.csr_array(layout, (count, len(self._b))))
        Z = sp.vstack(blocks, format="csr")
        cuts = Cuts((Z @ self._A).sorted_indices(), Z @ self._b)
        sizes = abs(cuts.A).sum(axis=1)
        return cuts.select((sizes > np.finfo(float).tiny) & np.isfinite(sizes + cuts.b))

    def _new(self, cuts: Cuts) -> Cuts:
        """Without those that were given before, to single precision."""
        A, b = cuts.A, cuts.b.astype(np.float32)
        entries, is_new = A.data.astype(np.float32), np.zeros(len(b), bool)
        for k, row in enumerate(map(slice, A.indptr, A.indptr[1:])):
            key = A.indices[row].tobytes() + entries[row].tobytes() + b[k].tobytes()
            is_new[k] = key not in self._known
            self._known.add(key)
        return cuts.select(is_new)
