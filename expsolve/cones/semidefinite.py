"""Cones of positive semidefinite matrices.

Each is packed as its lower triangle by rows, with the entries off the diagonal multiplied by
sqrt(2). H would have the square of that many entries, so this family has no `factors`. It gives
products with H, and its share of the Schur complement.
"""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from ..base.arrays import Floats, Indices, Mask, row_lengths, starts_of, triangle_places
from ..domain import Cones
from ..linalg import Sparse
from ._congruence import Congruence
from ._roots import triangular_roots
from ._semidefinite import Sweeps

# Work is in flops at the speed of a large matrix product. For a block of order n, these are the
# multiples of n^3, n^2 and 1.
Order = TypeVar("Order", float, Floats)
Rates = tuple[float, float, float]
SCALE_WORK, CORRECTOR_WORK, ITERATION_WORK = (14, 2500, 1e4), (36, 3000, 1e4), (45, 9000, 5e4)


def _work(n: Order, rates: Rates) -> Order:
    return (rates[0] * n + rates[1]) * n * n + rates[2]


def iteration_work(order: int) -> float:
    """What a block adds to an iteration, beside its Schur complement."""
    return _work(order, ITERATION_WORK)


class Semidefinite(Sweeps):
    """`scale_work` is its share of a factorization, and `corrector_work` of one corrector."""

    def __init__(self, cones: Cones, scaling: str) -> None:
        self.starts = cones.starts
        self.orders = np.sqrt(2 * cones.sizes).astype(np.int32)
        super().__init__(self.orders)
        self.direct: Mask = np.zeros(len(cones), bool)
        self._own_work = float(_work(self.orders.astype(float), SCALE_WORK).sum())
        self.scale_work = self._own_work
        self._squares = starts_of(self.orders.astype(np.int64) ** 2)
        self._dampings: dict[int, Floats] = {}
        self.corrector_work = float(_work(self.orders.astype(float), CORRECTOR_WORK).sum())

    def shadow_of_s(self, s: Floats) -> Floats:
        return _packed([np.linalg.inv(S).astype(float) for S in self._matrices(s)])

    def inverse_hessian(self, s: Floats, v: Floats) -> Floats:
        pairs = zip(self._matrices(s), self._matrices(v), strict=True)
        return _packed([S @ V @ S for S, V in pairs])

    def _matrices(self, packed: Floats) -> Iterator[Floats]:
        for n, part in zip(self.orders, np.split(packed, self.starts[1:-1]), strict=True):
            lower = np.zeros((n, n))
            lower[np.tri(n, dtype=bool)] = part
            yield (lower + lower.T) / np.where(np.eye(n), 2, 2**0.5)

    def couple(self, C: Sparse, direct: Mask) -> tuple[Indices, Indices]:
        """Prepare for `C' weigh(C)`, and return where each cone's columns of C start, and those.

        `weigh` is H on the `direct` cones and its inverse on the others.
        """
        self.direct = direct
        self.set_direct(direct.view(np.uint8))
        row = np.arange(C.rows).repeat(row_lengths(C))
        cone = np.searchsorted(self.starts, row, "right") - 1
        keys, matrix, counts = np.unique(
            cone * C.columns + C.indices, return_inverse=True, return_counts=True
        )
        order = np.lexsort((-counts, keys // C.columns))
        by_matrix = np.argsort(np.argsort(order)[matrix], kind="stable")
        cone_of, column_of = np.divmod(keys[order], C.columns)
        firsts = np.searchsorted(cone_of, np.arange(len(self.orders) + 1))
        rows, columns = triangle_places((row - self.starts[cone])[by_matrix])
        starts = starts_of(counts[order])
        layout = [v.astype(np.int32) for v in (firsts, starts, rows, columns)]
        values = C.data[by_matrix]
        self.congruence = Congruence(self.orders, values, *layout)
        self.scale_work = self._own_work + float(np.sum(self.congruence.work))
        self._counts = np.diff(firsts).astype(float)
        return firsts, column_of

    def damp_by(self, k: int, alpha: float) -> None:
        """Until the next scaling, weigh direct cone k by `(H^-1 + alpha)^-1`.

        That acts entry by entry, in the eigenvectors of W.
        """
        n, at = int(self.orders[k]), slice(*self._squares[k : k + 2])
        values, vectors = np.linalg.eigh(self.weights[at].reshape(n, n))
        values = np.maximum(values, np.finfo(float).eps * values[-1])
        if k not in self._dampings:
            self._dampings[k] = np.zeros(n * n)
            self.damp(k, self._dampings[k])
        self._dampings[k][:] = 1 / (1 / np.outer(values, values) + alpha).ravel()
        self.weight_roots[at] = vectors.ravel()

    def root(self, k: int) -> Floats:
        """A row for each column of C in cone k. Their inner products are its share."""
        rows, n = self.congruence.scaled(k, self.weight_roots[self._squares[k] :]), self.orders[k]
        if k in self._dampings:
            rows *= np.sqrt(self._dampings[k].reshape(n, n)[np.tri(n, dtype=bool)])
        return rows

    def least_work(self) -> float:
        """Of an iteration, in whatever order its Schur complement is factored."""
        return self.scale_work + self._counts.max() ** 3 / 3

    def complement_roots(self) -> Iterator[tuple[int, Floats]]:
        """Cones, each with an R. The sum of its `R'R` is a cone's share of the complement.

        That share loses every digit below its rounding, and R only half of them.
        """
        for k in range(len(self.orders)):
            for R in triangular_roots(self.root(k)):
                yield k, R

    def roots_work(self) -> tuple[float, float, float]:
        """Of `complement_roots`: its flops, the products in all `R'R`, and its largest array."""
        counts, sizes = self._counts, np.diff(self.starts)
        products = counts**2 * np.minimum(sizes / 2, counts / 6)
        return float(sizes @ (counts * (4 * counts + 100))), products.sum(), (sizes * counts).max()


def _packed(matrices: list[Floats]) -> Floats:
    return np.concatenate(
        [np.where(np.eye(len(M)), M, 2**0.5 * M)[np.tri(len(M), dtype=bool)] for M in matrices]
    )
