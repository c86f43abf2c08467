"""Which family takes which kind of cone."""

from bisect import bisect_right
from collections.abc import Callable
from functools import cache
from importlib import import_module

import numpy as np

from ..base import threads
from ..domain import Cones, Kind
from ._family import Family
from ._orthant import Orthant
from ._product import Product

# In the order of `Kind`, by the last kind that it takes: the module and the maker of each family,
# which is imported when it is needed, and is given its cones and the name of a scaling.
FAMILIES = {
    Kind.ROTATED: ("second_order", "SecondOrder"),
    Kind.EXP: ("_nonsymmetric", "exponential_cones"),
    Kind.POWER: ("_nonsymmetric", "power_cones"),
    Kind.HYPERBOLIC: ("hyperbolicity", "Hyperbolicity"),
    Kind.PSD: ("semidefinite", "Semidefinite"),
}
LEAST_SHARE = 4000  # cones that make it worth a thread's while


def product_of(equalities: int, inequalities: int, cones: Cones, scaling: str) -> Product:
    """Equalities, then inequalities, then `cones`, which are sorted by kind."""
    families: list[Family] = [Orthant(inequalities)] if inequalities else []
    kinds, first, parallel = cones.kinds.astype(np.int8, copy=False).tobytes(), 0, False
    while first < len(kinds):
        kind = next(kind for kind in FAMILIES if kind >= kinds[first])
        count = bisect_right(kinds, kind) - first
        shares = 1 if kind == Kind.PSD else min(threads.available(), count // LEAST_SHARE) or 1
        for k in range(shares):
            share = cones.between(first + count * k // shares, first + count * (k + 1) // shares)
            families.append(_maker(kind)(share, scaling))
        first, parallel = first + count, parallel or shares > 1
    product = Product(equalities, families, parallel)
    if kinds and kinds[-1] == Kind.PSD:
        product.semidefinite = families[-1]  # type: ignore[assignment]
    if scaling == "primal" and not product.symmetric:
        rows = [at for family, at in product.families if not family.symmetric]
        product.first_primal, product.end_primal = rows[0].start, rows[-1].stop
    return product


@cache
def _maker(kind: Kind) -> Callable[[Cones, str], Family]:
    module, name = FAMILIES[kind]
    return getattr(import_module(f".{module}", __package__), name)
