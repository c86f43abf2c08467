"""Tests whether a polynomial is hyperbolic, along random lines.

Computed roots only pick the suspects, since rounding moves one of multiplicity k by the k-th root
of the precision. Euclid's algorithm on q and q' gives remainders that all have q's sign exactly if
its roots are real (Sturm). A remainder that changes with the last digits of the constants counts as
zero, which is what a multiple root leaves.
"""

from decimal import Decimal
from typing import Any

import numpy as np

from ..base.arrays import Floats
from .polynomials import Hyperbolic, precision

LINES, SUSPECTS = 1000, 20
NUDGE = 1e-10  # relative, of the constants and of the line


def has_real_roots(p: Hyperbolic) -> bool:
    rng, e, digits = np.random.default_rng(0), p.direction, p.most_digits
    points = np.where(e, e, np.abs(e).max()) * rng.normal(size=(LINES, len(e)))

    def nudged(values: Floats) -> Floats:
        return values * (1 + NUDGE * rng.uniform(-1, 1, len(values)))

    for x in sorted(points, key=lambda x: -_suspicion(p.along(x, e)))[:SUSPECTS]:
        near = Hyperbolic(p.program._replace(constants=nudged(p.program.constants)), e)
        leads = _leading_coefficients(p.along(x, e, digits), digits)
        others = _leading_coefficients(near.along(nudged(x), e, digits + 9), digits + 9)
        for lead, other in zip(leads, others, strict=True):
            with precision(digits):
                if not 0.9 < float(lead / other) < 1.1:
                    break
            if lead < 0:
                return False
    return True


def _suspicion(q: Floats) -> float:
    """The largest imaginary part of a root, as doubles see it."""
    with np.errstate(all="ignore"):
        monic = q[::-1] / q[-1]
    return float(np.abs(np.roots(monic).imag).max()) if np.isfinite(monic).all() else np.inf


def _leading_coefficients(q: Any, digits: int) -> list[Decimal]:
    """Of Sturm's remainders, each of the two before it made monic."""
    leads = []
    with precision(digits):
        derivative = q[1:] * np.arange(1, len(q), dtype=object)
        before, last = q / q[-1], derivative / derivative[-1]
        while len(last) > 1:
            rest = before[:-1] - np.append(0, last[:-1])
            remainder = (rest[-1] * last - rest)[:-1]
            before, last = last, remainder / remainder[-1]
            leads.append(remainder[-1])
    return leads
