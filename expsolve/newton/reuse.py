"""Old factors as a preconditioner, as Myklebust proposes in section 5.2.3 of his thesis.

They solve the two linear equations as well as ever, but the third for an old H. Conjugate gradients
remove the difference. When they have cost as much as a factorization, one is made.
"""

import numpy as np

from ..base.arrays import Floats, ranges, starts_of
from ..cones._product import Product
from ..embedding._point import Point
from ..linalg import Sparse
from ..linalg._vectors import dot
from ._factors import Factors, Wrapped

ACCURACY = 1e-5  # of dz, in the norm of H


class ReusedFactors(Wrapped):
    """A factorization costs `price` solves. `made` counts the factorizations."""

    def __init__(self, inner: Factors, cones: Product, price: float) -> None:
        super().__init__(inner)
        self._cones, self._price, self.made = cones, price, 0
        self._budget = 0.0  # solves, until the next factorization
        self._scaling: _Scaling | None = None  # the present one, if that of the factors is older

    def factor_around(self, balance: float) -> bool:
        self._balance = balance
        if self._budget < 1:
            return self._renew()
        self._scaling = _Scaling(self._cones)
        return True

    def solve_around(self, e: Point, d: Point) -> None:
        self.solve_inner(e, d)
        if self._scaling and not self._correct(self._scaling, e, d):
            self._renew()
            self.solve_inner(e, d)

    def _renew(self) -> bool:
        self._budget, self._scaling, self.made = self._price, None, self.made + 1
        return self.factor_inner(self._balance)

    def _correct(self, H: "_Scaling", e: Point, d: Point) -> bool:
        """False if the budget runs out."""
        residual, change, search = (e.blank() for _ in range(3))
        residual.s[:] = e.s - d.s - H.times(d.z)
        size = np.inf
        while self._budget >= 1:
            self._budget -= 1
            self.solve_inner(residual, change)
            before, size = size, dot(residual.s, change.z)
            if abs(size) <= ACCURACY**2 * dot(d.z, H.times(d.z)):
                d.add(1.0, change)  # for the part that moves only dx and ds
                return True
            search.all[:] = change.all + size / before * search.all
            effect = search.s + H.times(search.z)
            if not (curvature := dot(search.z, effect)) > 0:
                break
            d.add(size / curvature, search)
            residual.s[:] -= size / curvature * effect
        return False


class _Scaling:
    """H, from the factors that each `Family` has now."""

    def __init__(self, cones: Product) -> None:
        lengths = cones.blocks.repeat(cones.blocks)
        lengths[: cones.equalities] = 0
        columns = ranges(starts_of(cones.blocks)[:-1].repeat(cones.blocks), lengths)
        entries = np.concatenate([[], *(family.factors for family, _ in cones.families)])
        self._root = Sparse(starts_of(lengths), columns, entries, cones.size)
        self._low_ranks = [(f.low_rank, at) for f, at in cones.families if f.low_rank is not None]

    def times(self, v: Floats) -> Floats:
        inner = self._root.transposed_times(v)
        for vectors, at in self._low_ranks:
            shares = vectors.times(inner[at])
            shares[1::2] *= -1
            inner[at] += vectors.transposed_times(shares)
        return self._root.times(inner)
