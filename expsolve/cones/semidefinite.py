"""Cones of positive semidefinite matrices.

Each is packed as its lower triangle by rows, with the entries off the diagonal multiplied by
sqrt(2). H would have the square of that many entries, so this family has no `factors`. It gives
products with H, and its share of the Schur complement.
"""

import numpy as np
import scipy.sparse as sp

from ..arrays import Floats, Indices, Mask, ranges, starts_of, triangle_places
from ..domain import Cones
from ._congruence import Congruence
from ._semidefinite import Kernel
from .family import Band, Family

# Work is in flops at the speed of a large matrix product. These are per block of order n: the
# multiples of n^3, of n^2 and of 1.
SCALE_WORK, CORRECTOR_WORK = (16, 2500, 2e4), (26, 3500, 4e4)


def block_work(orders: Indices, rates: tuple[float, float, float]) -> float:
    n = orders.astype(float)
    return float(((rates[0] * n + rates[1]) * n * n + rates[2]).sum())


class Semidefinite(Family):
    """`scale_work` is its share of a factorization, and `corrector_work` of one corrector."""

    def __init__(self, cones: Cones) -> None:
        self.starts = cones.starts
        self.orders = np.sqrt(2 * cones.sizes).astype(np.int32)
        super().__init__(len(cones.members), int(self.orders.sum()), np.zeros(0, np.int32))
        self.direct: Mask = np.zeros(len(cones), bool)
        self.scale_work = block_work(self.orders, SCALE_WORK)
        self.corrector_work = block_work(self.orders, CORRECTOR_WORK)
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
        return self._kernel.longest_step(z, dz, self._kernel.longest_step(s, ds, limit))

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        self._kernel.second_order(ds, dz, out)

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        self._kernel.recentre(s + band.step * ds, z + band.step * dz, band.low, band.high, out)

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
        self.scale_work = block_work(self.orders, SCALE_WORK) + self._congruence.work()
        own = np.arange(len(keys))
        partners = firsts[cone_of + 1] - own
        ends = column_of.astype(np.int32)
        return np.repeat(ends, partners), ends[ranges(own, partners)]

    def weigh(self, v: Floats) -> None:
        self._kernel.weigh(v)

    def complement(self, out: Floats) -> None:
        """Write the terms that `couple` announced."""
        self._congruence.compute(self._kernel.weights, out)
