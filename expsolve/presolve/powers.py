"""Replaces power cones of any shape by those that the solver has: two weights and size 3.

The weighted mean of the heads is built up in pairs, as a balanced tree with one new variable per
inner node. A dual cone is a tree of dual cones. A longer tail is bounded by a second-order cone.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask, padded, starts_of
from ..check._plain import Plain
from ..check.vectors import Vectors
from ..domain import Cones, Kind, extended, weight_counts
from ..linalg import Sparse


class PowerTrees:
    """Each added row is a multiple of an *entry*: a row, a variable or a new variable, in order."""

    def __init__(self, problem: Plain) -> None:
        m, n = self._m, self._n = problem.A.shape
        rows, variables = problem.rows, problem.variables
        of_rows, of_variables = rows.cones.general_powers(), variables.cones.general_powers()
        general = rows.cones.select(of_rows).joined(variables.cones.select(of_variables), m)
        forest = _Forest(general, m + n)
        added, width = len(forest.sources), forest.entries - m
        self._copies = sp.csr_array(
            (forest.multiples, forest.sources, np.arange(added + 1)), (added, forest.entries)
        )

        A = padded(problem.A.scipy(), m, width)
        entries = sp.vstack([A, sp.eye_array(width, format="csr")], format="csr")
        constants = np.concatenate([problem.b, np.zeros(width)])
        row_cones = rows.cones.select(~of_rows).joined(forest.cones, m)
        variable_cones = variables.cones.select(~of_variables)
        self.problem = problem.altered(
            c=np.concatenate([problem.c, np.zeros(width - n)]),
            Q=None if problem.Q is None else Sparse.of(padded(problem.Q.scipy(), width, width)),
            A=Sparse.of(sp.vstack([A, self._copies @ entries], format="csr")),
            b=np.concatenate([problem.b, self._copies @ constants]),
            rows=extended(rows, forest.lower, row_cones),
            variables=extended(variables, np.full(width - n, -np.inf), variable_cones),
        )
        self._given, self._forest, self._members = problem, forest, general.members

    def forward(self, answer: Vectors) -> Vectors:
        m, n, forest, members = self._m, self._n, self._forest, self._members
        new = np.zeros(forest.entries - m - n)
        values = np.concatenate([self._given.A.times(answer.x) + self._given.b, answer.x, new])
        s_cone = answer.s if answer.s_cone is None else answer.s_cone
        prices, rest = (np.concatenate([answer.y, s, new]) for s in (s_cone, answer.s))
        added = forest.multipliers(values, prices, m + n)
        rest[members] -= prices[members]
        prices[members] = prices[m + n :] = 0
        kept = None if answer.s_cone is None else prices[m:]
        return Vectors(values[m:], np.append(rest[:m], added), rest[m:], kept)

    def undo(self, answer: Vectors) -> Vectors:
        m, n = self._m, self._n
        moved = self._copies.T @ answer.y[m:]
        s_cone = None
        if self._given.variables_have_both:
            s_cone, members = moved[m : m + n].copy(), self.problem.variables.cones.members
            s_cone[members] = (answer.s if answer.s_cone is None else answer.s_cone)[members]
        y, s = answer.y[:m] + moved[:m], answer.s[:n] + moved[m : m + n]
        return answer._replace(x=answer.x[:n], y=y, s=s, s_cone=s_cone)


class _Nodes(NamedTuple):
    """Entries that have yet to be paired, grouped by the cone that owns them."""

    owners: Indices
    entries: Indices
    weights: Floats

    def select(self, chosen: Mask | Indices) -> "_Nodes":
        return _Nodes(self.owners[chosen], self.entries[chosen], self.weights[chosen])


class _Level(NamedTuple):
    """Cones of size 3, from row `first` on, and the share of the left entry in each mean."""

    first: int
    shares: Floats
    is_dual: Mask


class _Forest:
    """The rows to add: row i is `multiples[i]` times entry `sources[i]`, at least `lower[i]`."""

    def __init__(self, general: Cones, entries: int) -> None:
        self.entries, self._kinds = entries, general.kinds
        self._levels: list[_Level] = []
        owners, is_head = np.repeat(np.arange(len(general)), general.sizes), general.weights > 0
        heads = weight_counts(general)
        tails, firsts = general.sizes - heads, general.starts[:-1]

        # Without a tail, a cone only keeps its heads nonnegative.
        self.sources: Indices = general.members[tails[owners] == 0]
        self.multiples, self.cones = np.ones(len(self.sources)), Cones.none()
        nonnegative = len(self.sources)

        # A root stands for the mean: the lone head, the lone tail, or a bound on the tail's norm.
        has_tree, has_norm = (heads > 1) & (tails > 0), (tails > 1) | ((heads == 1) & (tails == 1))
        roots = general.members[np.where(heads == 1, firsts, general.starts[1:] - 1)]
        self._make_variables(roots, has_tree & has_norm)
        members = general.members.copy()
        members[firsts] = roots
        in_norm = ~is_head
        in_norm[firsts] = True
        sources = members[in_norm & has_norm[owners]]
        kinds = np.full(has_norm.sum(), Kind.SECOND_ORDER)
        self._add(kinds, 1 + tails[has_norm], sources, np.ones(len(sources)), 0.0 * sources)

        nodes = _Nodes(owners, general.members, general.weights).select(is_head & has_tree[owners])
        while len(nodes.owners):
            nodes = self._pair(nodes, roots)
        self.lower = np.where(np.arange(len(self.sources)) < nonnegative, 0.0, -np.inf)

    def _pair(self, nodes: _Nodes, roots: Indices) -> _Nodes:
        """Join neighbours in cones of size 3, and return the next level of the trees."""
        counts = np.bincount(nodes.owners)
        ranks = np.arange(len(nodes.owners)) - starts_of(counts)[nodes.owners]
        at = np.flatnonzero(ranks % 2)
        left, right = nodes.select(at - 1), nodes.select(at)
        means = roots[left.owners]
        self._make_variables(means, counts[left.owners] > 2)

        # With equal weights the cone is a rotated second-order one: a tenth fewer iterations.
        kinds, even = self._kinds[left.owners], left.weights == right.weights
        shares = left.weights / (left.weights + right.weights)
        self._levels.append(_Level(len(self.sources), shares, kinds == Kind.POWER_DUAL))
        multiples = np.ones((len(at), 3))
        multiples[even, 2] = np.where(kinds[even] == Kind.POWER, 2**0.5, 0.5**0.5)
        self._add(
            np.where(even, Kind.ROTATED, kinds),
            np.full(len(at), 3),
            np.column_stack([left.entries, right.entries, means]).ravel(),
            multiples.ravel(),
            np.column_stack([left.weights * ~even, right.weights * ~even, 0.0 * at]).ravel(),
        )
        nodes.entries[at - 1], nodes.weights[at - 1] = means, left.weights + right.weights
        return nodes.select((ranks % 2 == 0) & (counts[nodes.owners] > 2))

    def multipliers(self, values: Floats, prices: Floats, old: int) -> Floats:
        """Of the rows. Each new entry's value and price are filled in, as the means of its two."""
        signs = np.ones(len(self.sources))
        for first, a, is_dual in self._levels:
            left, right, means = self.sources[first : first + 3 * len(a)].reshape(-1, 3).T
            new, weights = means >= old, a**a * (1 - a) ** (1 - a)
            for v, dual in ((values, is_dual), (prices, ~is_dual)):
                mean = np.abs(v[left]) ** a * np.abs(v[right]) ** (1 - a)
                v[means[new]] = (mean / np.where(dual, weights, 1))[new]
            signs[first + 2 + 3 * new.nonzero()[0]] = -1
        return signs * prices[self.sources] / self.multiples

    def _make_variables(self, entries: Indices, chosen: Mask) -> None:
        """Overwrite the chosen entries with new variables."""
        first, self.entries = self.entries, self.entries + int(chosen.sum())
        entries[chosen] = np.arange(first, self.entries)

    def _add(
        self, kinds: Indices, sizes: Indices, sources: Indices, multiples: Floats, weights: Floats
    ) -> None:
        cones = Cones(kinds.astype(np.int8), starts_of(sizes), np.arange(len(sources)), weights)
        self.cones = self.cones.joined(cones, len(self.sources))
        self.sources = np.concatenate([self.sources, sources])
        self.multiples = np.concatenate([self.multiples, multiples])
