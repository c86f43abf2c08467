"""The change of variables that turns a scaling H into the identity.

With `H = L L'`, put `v = L'dz` and `dx = T w`. The rows become `L^-1 G T w - v`. Where a cone holds
nothing but variables of its own, T is chosen to make its block of `L^-1 G T` the identity, so the
cone leaves the system. Nothing as ill-conditioned as H itself is ever formed.
"""

import numpy as np

from ..base.arrays import Mask
from ..cones.product import Product
from ..linalg._products import Sparse
from ._blocks import Blocks
from ._patterns import absorbed_multiples, pattern_of_T, triangles


class Substitution:
    """`L`, `inverse` and `T`. On equalities L is zero and its `inverse` is the identity.

    `absorbed` marks the rows that T turns into a unit vector, and `own_columns` has their places.
    Columns that are `pinned` are left as they are.
    """

    def __init__(self, G: Sparse, cones: Product, pinned: Mask) -> None:
        self._families = [
            (f, f.blocks.astype(np.int32), at.start) for f, at in cones.families if len(f.blocks)
        ]
        sizes = cones.blocks.astype(np.int32)
        self.multiples = absorbed_multiples(G, sizes, pinned.view(np.uint8))
        self.absorbed = self.multiples != 0
        self.own_columns = G.indices[G.indptr[:-1][self.absorbed]]
        order, L = triangles(G, sizes, self.multiples)
        self.L, self.inverse = L, Sparse(L.indptr, L.indices, np.ones(len(L.data)), L.columns)
        self.T = pattern_of_T(G, L, self.multiples)
        self.blocks = Blocks(sizes, order, L, self.inverse)

    def update(self) -> None:
        """Take the cones' current scaling."""
        for family, sizes, first in self._families:
            self.blocks.triangulate(family.factors, sizes, first)
        if len(self.own_columns):
            self.blocks.fill_T(self.T)
