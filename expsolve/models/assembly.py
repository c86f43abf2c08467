"""A conic problem put together from whole blocks of variables and rows."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, starts_of
from ..domain import Cone, Cones, Domain, Kind
from ..problem import Problem
from .affine import Affine


class Assembly:
    """The variables are free. Each method that adds rows returns their numbers."""

    def __init__(self) -> None:
        self._width = 0
        self._blocks: list[Affine] = []
        self._domains: list[Domain] = []

    def variables(self, count: int) -> Affine:
        first, self._width = self._width, self._width + count
        arrays = (np.ones(count), np.arange(first, self._width), np.arange(count + 1))
        return Affine(sp.csr_array(arrays, shape=(count, self._width)), np.zeros(count))

    def zero(self, rows: Affine) -> Indices:
        return self._add(rows, Domain.product([Cone("L=", len(rows))]))

    def nonnegative(self, rows: Affine) -> Indices:
        return self._add(rows, Domain.product([Cone("L+", len(rows))]))

    def semidefinite(self, triangle: Affine, order: int) -> None:
        """Add these last: a result's `y` skips their rows, which would renumber later ones."""
        self._add(triangle, Domain.product([Cone("PSD", order)]))

    def cones(
        self, kind: Kind, members: tuple[Affine, Affine, Affine], alpha: Floats | float = 0.0
    ) -> Indices:
        """One cone for each entry of the members; row k of the answer is for member k.

        A power cone has the weights `alpha` and `1 - alpha`.
        """
        count = len(members[0])
        weights = np.zeros((count, 3))
        if kind == Kind.POWER:
            weights[:, 0], weights[:, 1] = alpha, 1 - alpha
        entries = np.arange(3 * count)
        kinds, starts = np.full(count, kind, np.int8), starts_of(np.full(count, 3))
        cones = Cones(kinds, starts, entries, weights.ravel())
        interleaved = Affine.stacked(list(members))[entries.reshape(3, count).T.ravel()]
        domain = Domain(np.full(3 * count, -np.inf), np.inf, cones)
        return self._add(interleaved, domain).reshape(count, 3).T

    def problem(self, name: str, costs: Affine, *, maximize: bool = False) -> Problem:
        """The problem whose objective is the sum of the costs, which have no constant part."""
        rows = Affine.stacked(self._blocks)
        c = costs.widened(self._width).sum(axis=0)
        A = rows.widened(self._width)
        return Problem(c, A, rows.constant, rows=self._domain(), maximize=maximize, name=name)

    def _add(self, rows: Affine, domain: Domain) -> Indices:
        first = sum(map(len, self._blocks))
        self._blocks.append(rows)
        self._domains.append(domain)
        return np.arange(first, first + len(rows))

    def _domain(self) -> Domain:
        cones, first = Cones.none(), 0
        for domain in self._domains:
            cones, first = cones.joined(domain.cones, first), first + len(domain)
        lower = np.concatenate([domain.lower for domain in self._domains])
        return Domain(lower, np.concatenate([domain.upper for domain in self._domains]), cones)
