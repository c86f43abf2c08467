"""Cones of positive semidefinite matrices.

Each is packed as its lower triangle by rows, with the entries off the diagonal multiplied by
sqrt(2). H would have the square of that many entries, so this family has no `factors`. It gives
products with H, and its share of the Schur complement.
"""

from collections.abc import Iterator

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, Mask, ranges, starts_of, triangle_places
from ..domain import Cones
from ._congruence import Congruence
from ._semidefinite import Kernel
from .family import Band, Family

# Work is in flops at the speed of a large matrix product. For a block of order n, these are the
# multiples of n^3, n^2 and 1.
Rates = tuple[float, float, float]
SCALE_WORK, CORRECTOR_WORK, ITERATION_WORK = (14, 2500, 1e4), (22, 3000, 1e4), (45, 9000, 5e4)


def _work(n: float, rates: Rates) -> float:
    return (rates[0] * n + rates[1]) * n * n + rates[2]


def iteration_work(order: int) -> float:
    """What a block adds to an iteration, beside its Schur complement."""
    return _work(order, ITERATION_WORK)


class Semidefinite(Family):
    """`scale_work` is its share of a factorization, and `corrector_work` of one corrector."""

    def __init__(self, cones: Cones, scaling: str) -> None:
        self.starts = cones.starts
        self.orders = np.sqrt(2 * cones.sizes).astype(np.int32)
        super().__init__(len(cones.members), int(self.orders.sum()), np.zeros(0, np.int32))
        self.direct: Mask = np.zeros(len(cones), bool)
        self._own_work = sum(_work(n, SCALE_WORK) for n in self.orders.tolist())
        self.scale_work = self._own_work
        self.corrector_work = sum(_work(n, CORRECTOR_WORK) for n in self.orders.tolist())
        self._kernel = Kernel(self.orders)

    def centre(self) -> Floats:
        centre = np.zeros(self.size)
        row = ranges(np.zeros_like(self.orders), self.orders)
        centre[np.repeat(self.starts[:-1], self.orders) + row * (row + 3) // 2] = 1
        return centre

    def scale(self, s: Floats, z: Floats, mu: float, shadow: Floats, image: Floats) -> bool:
        image[:] = s
        return self._kernel.scale(s, z, shadow)

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        return self._kernel.longest_step(s, z, ds, dz, limit)

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        self._kernel.second_order(ds, dz, out)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        self._kernel.recentre(s + band.step * ds, z + band.step * dz, band.low, band.high, out)

    def split(self, s: Floats, z: Floats) -> None:
        self._kernel.split(s, z, 0.0)

    def align(self, s: Floats, z: Floats, mu: float) -> None:
        self._kernel.split(s, z, mu)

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

    def barrier(self, s: Floats, z: Floats) -> float:
        return self._kernel.barrier(s) + self._kernel.barrier(z)

    def couple(self, C: sp.csr_array, direct: Mask) -> tuple[Indices, Indices]:
        """Prepare for `C' weigh(C)`, and return the columns of C that each of its terms joins.

        `weigh` is H on the `direct` cones and its inverse on the others.
        """
        self.direct = direct
        self._kernel.set_direct(direct.view(np.uint8))
        entries = C.tocoo()
        cone = np.searchsorted(self.starts, entries.row, "right") - 1
        keys, matrix, counts = np.unique(
            cone * C.shape[1] + entries.col, return_inverse=True, return_counts=True
        )
        order = np.lexsort((-counts, keys // C.shape[1]))
        by_matrix = np.argsort(np.argsort(order)[matrix], kind="stable")
        cone_of, column_of = np.divmod(keys[order], C.shape[1])
        firsts = np.searchsorted(cone_of, np.arange(len(self.orders) + 1))
        rows, columns = triangle_places((entries.row - self.starts[cone])[by_matrix])
        starts = starts_of(counts[order])
        layout = [v.astype(np.int32) for v in (firsts, starts, rows, columns)]
        values = entries.data[by_matrix]
        self._congruence = Congruence(self.orders, values, *layout)
        self.scale_work = self._own_work + self._congruence.work()
        self._labels = np.split(column_of, firsts[1:-1])
        return self._congruence.pair(column_of.astype(np.int32), C.shape[1])

    def weigh(self, v: Floats) -> None:
        self._kernel.weigh(v)

    def complement(self, out: Floats) -> None:
        """Write the terms that `couple` announced."""
        self._congruence.compute(self._kernel.weights, out)

    def complement_roots(self) -> Iterator[tuple[Floats, Indices, Indices]]:
        """For each cone an R, where `R'R` is its share of the terms; the columns of C that it has,
        and which term each entry of the upper triangle of `R'R` belongs to.

        The terms themselves lose every digit below their rounding, and R only half of them.
        """
        from scipy.linalg.lapack import dgeqrt

        slots, square = np.asarray(self._congruence.slots), 0
        for k, (n, labels) in enumerate(zip(self.orders.tolist(), self._labels, strict=True)):
            R, count = self._congruence.scaled(k, self._kernel.weight_roots[square:]).T, len(labels)
            if len(R) > count > 0:
                R = np.triu(dgeqrt(min(count, 32), R, overwrite_a=True)[0][:count])
            own, slots = np.split(slots, [count * (count + 1) // 2])
            square += n * n
            yield R, labels, own

    def roots_work(self) -> tuple[float, float, float]:
        """Of `complement_roots`: its flops, the products in all `R'R`, and its largest array."""
        counts, sizes = np.array([*map(len, self._labels)], float), np.diff(self.starts)
        products = counts**2 * np.minimum(sizes / 2, counts / 6)
        return float(sizes @ (counts * (4 * counts + 100))), products.sum(), (sizes * counts).max()


def _packed(matrices: list[Floats]) -> Floats:
    return np.concatenate(
        [np.where(np.eye(len(M)), M, 2**0.5 * M)[np.tri(len(M), dtype=bool)] for M in matrices]
    )
