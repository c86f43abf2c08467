"""The check of a hyperbolicity cone."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats, largest
from ..hyperbolic.barrier import conjugate
from ..hyperbolic.polynomials import CERTAIN, Hyperbolic


def shifted_test(
    p: Hyperbolic, values: Floats, sizes: Floats, dual: bool
) -> Callable[[float], bool]:
    """Whether the entries are inside once moved along a central ray by t times the largest size."""
    ray = p.expand(p.direction).shadow if dual else p.direction
    ray = ray * (largest(sizes) / largest(ray))

    @np.errstate(all="ignore")
    def is_inside(t: float) -> bool:
        at = values + t * ray
        at /= np.abs(at).max()
        if dual:
            return conjugate(p, at, p.direction, 0.5)[0]
        return p.barrier(at, CERTAIN) < np.inf

    return is_inside
