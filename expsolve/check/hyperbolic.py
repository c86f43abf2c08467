"""The check of a hyperbolicity cone."""

from collections.abc import Callable

import numpy as np

from ..base.arrays import Floats, largest
from ..hyperbolic.barrier import conjugate, expand
from ..hyperbolic.polynomials import Hyperbolic


def shifted_test(
    p: Hyperbolic, values: Floats, sizes: Floats, dual: bool
) -> Callable[[float], bool]:
    """Whether the entries are inside once moved along a central ray by t times the largest size."""
    ray = expand(p, p.direction).shadow if dual else p.direction
    ray = ray * (largest(sizes) / largest(ray))

    @np.errstate(all="ignore")
    def is_inside(t: float) -> bool:
        at = values + t * ray
        at /= np.abs(at).max()
        return bool(conjugate(p, at, p.direction, 0.5)[0] if dual else p.inner_value(at) > 0)

    return is_inside
