"""Covers the pattern of a sparse symmetric matrix by a tree of cliques that is cheap to solve."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Indices, triangle_size
from ..cones.semidefinite import iteration_work
from ..linalg import Analysis, minimum_degree

TERM_WORK = 200  # flops that an entry of the Schur complement costs, beside its factorization


class Clique(NamedTuple):
    """The `separator` has the nodes that it shares with `parent`, which is -1 for a root."""

    separator: Indices
    own: Indices
    parent: int

    @property
    def nodes(self) -> Indices:
        return np.concatenate([self.separator, self.own])


def clique_work(order: int, unknowns: int) -> float:
    """The flops of one iteration on a block with so many variables in it."""
    return iteration_work(order) + unknowns * unknowns * (unknowns / 3 + TERM_WORK)


class CliqueTree:
    """A chordal extension, in which neighbouring cliques are merged where that saves work.

    `terms` is a triangle with the number of variables in each entry, and stored zeros for
    constants. The matrix has `variables` in all.
    """

    def __init__(self, terms: sp.csr_array, variables: int) -> None:
        analysis = Analysis(terms, minimum_degree(terms))
        self._analysis, self._variables = analysis, variables
        places, entries = np.argsort(analysis.permutation), terms.tocoo()
        self._ends = np.sort([places[entries.row], places[entries.col]], axis=0)

        # At first each column of the Cholesky factor is a clique. A merged one goes by the name
        # of its last column, whose separator it keeps.
        n, parent = len(places), analysis.parent
        links = analysis.counts.astype(np.int64) * (analysis.counts - 1) // 2
        links += np.bincount(parent + 1, links, n + 1)[1:].astype(np.int64)
        self._orders: list[int] = analysis.counts.tolist()
        self._links: list[int] = links.tolist()  # the variables that join it to other cliques
        self._terms: list[int] = np.bincount(self._ends[0], entries.data, n).astype(int).tolist()
        self._merged_into = list(range(n))
        self._merge()
        self._tops = [j for j in reversed(range(n)) if self._merged_into[j] == j]
        self.work = sum(self._work(j) for j in self._tops)

    def _top(self, j: int) -> int:
        merged_into = self._merged_into
        while merged_into[j] != j:
            merged_into[j] = merged_into[merged_into[j]]
            j = merged_into[j]
        return j

    def _work(self, j: int) -> float:
        return clique_work(self._orders[j], self._links[j] + min(self._terms[j], self._variables))

    def _merge(self) -> None:
        """The widest separators go first, since they cost the most."""
        parents, counts = self._analysis.parent.tolist(), self._analysis.counts.tolist()
        waiting = sorted((j for j, p in enumerate(parents) if p >= 0), key=lambda j: -counts[j])
        while True:
            left = [j for j in waiting if not self._absorb(self._top(parents[j]), j, counts[j] - 1)]
            if len(left) == len(waiting):
                return
            waiting = left

    def _absorb(self, parent: int, child: int, shared: int) -> bool:
        order = self._orders[parent] + self._orders[child] - shared
        links = self._links[parent] + self._links[child] - 2 * triangle_size(shared)
        terms = self._terms[parent] + self._terms[child]
        together = clique_work(order, links + min(terms, self._variables))
        if together > self._work(parent) + self._work(child):
            return False
        self._orders[parent], self._links[parent], self._terms[parent] = order, links, terms
        self._merged_into[child] = parent
        return True

    def cliques(self) -> list[Clique]:
        """Each comes after its parent."""
        nodes, parents = self._analysis.permutation, self._analysis.parent.tolist()
        below: list[set[int]] = [set() for _ in nodes]  # the pattern of the Cholesky factor
        for column, row in self._ends.T.tolist():
            below[column].add(row)
        own: dict[int, list[int]] = {j: [] for j in self._tops}
        for j, parent in enumerate(parents):
            below[j].discard(j)
            own[self._top(j)].append(j)
            if parent >= 0:
                below[parent] |= below[j]
        number = {j: k for k, j in enumerate(self._tops)}
        return [
            Clique(
                nodes[sorted(below[j])],
                nodes[own[j]],
                number[self._top(parents[j])] if parents[j] >= 0 else -1,
            )
            for j in self._tops
        ]
