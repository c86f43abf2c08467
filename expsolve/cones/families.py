"""Which family takes which kind of cone."""

from bisect import bisect_right
from collections.abc import Callable
from functools import cache
from importlib import import_module

import numpy as np

from ..base._team import parts_for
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
# The nanoseconds that a sweep takes for a row. The other families are not split among threads.
LINEAR_COST, ROW_COSTS = 1.0, {Kind.ROTATED: 4.0, Kind.EXP: 5.0, Kind.POWER: 15.0}


def product_of(equalities: int, inequalities: int, cones: Cones, scaling: str) -> Product:
    """Equalities, then inequalities, then `cones`, which are sorted by kind."""
    families: list[Family] = []
    parts: list[int] = []
    for part, first, end in _shares(0, inequalities, LINEAR_COST * inequalities):
        families.append(Orthant(end - first))
        parts.append(part)
    kinds, done = cones.kinds.astype(np.int8, copy=False).tobytes(), 0
    while done < len(kinds):
        kind = next(kind for kind in FAMILIES if kind >= kinds[done])
        begun, done = done, bisect_right(kinds, kind)
        work = ROW_COSTS.get(kind, 0) * (cones.starts.item(done) - cones.starts.item(begun))
        for part, first, end in _shares(begun, done, work):
            families.append(_maker(kind)(cones.between(first, end), scaling))
            parts.append(part)
    product = Product(equalities, families, parts)
    if kinds and kinds[-1] == Kind.PSD:
        product.semidefinite = families[-1]  # type: ignore[assignment]
    if scaling == "primal" and not product.symmetric:
        rows = [at for family, at in product.families if not family.symmetric]
        product.first_primal, product.end_primal = rows[0].start, rows[-1].stop
    return product


def _shares(first: int, end: int, work: float) -> list[tuple[int, int, int]]:
    count = min(parts_for(work), end - first)
    if count <= 1:
        return [(-1, first, end)] * count
    ends = [first + (end - first) * k // count for k in range(1, count + 1)]
    return list(zip(range(count), [first, *ends], ends, strict=False))


@cache
def _maker(kind: Kind) -> Callable[[Cones, str], Family]:
    module, name = FAMILIES[kind]
    return getattr(import_module(f".{module}", __package__), name)
