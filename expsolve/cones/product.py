"""The product of all of a problem's cones."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats
from ..domain import Cones, Kind
from . import nonsymmetric
from .family import Band, Family
from .orthant import Orthant
from .second_order import SecondOrder
from .semidefinite import Semidefinite

# In the order of `Kind`. Each entry makes a family from its cones and the name of a scaling.
FAMILIES: dict[tuple[Kind, ...], Callable[[Cones, str], Family]] = {
    (Kind.SECOND_ORDER, Kind.ROTATED): lambda cones, _: SecondOrder(cones),
    (Kind.EXP,): nonsymmetric.Exponential,
    (Kind.POWER,): nonsymmetric.Power,
    (Kind.PSD,): lambda cones, _: Semidefinite(cones),
}


class Product:
    """Equalities, then inequalities, then `cones`, sorted by kind. The methods are `Family`'s.

    On the rows of equalities s is zero and z is free, and nothing here touches them.
    """

    def __init__(self, equalities: int, inequalities: int, cones: Cones, scaling: str) -> None:
        families: list[Family] = [Orthant(inequalities)] if inequalities else []
        for kinds, make in FAMILIES.items():
            chosen = (cones.kinds >= kinds[0]) & (cones.kinds <= kinds[-1])
            if chosen.any():
                families.append(make(cones.select(chosen), scaling))
        self.equalities = self.size = equalities
        self.families: list[tuple[Family, slice]] = []
        for family in families:
            self.families.append((family, slice(self.size, self.size + family.size)))
            self.size += family.size
        self.blocks = np.concatenate([np.ones(equalities, int), *(f.blocks for f in families)])
        self.semidefinite = next((f for f in families if isinstance(f, Semidefinite)), None)
        self.symmetric = all(family.symmetric for family in families)
        # Whether H z = s. Without that, long steps are safe only close to the central path.
        self.primal_dual = all(family.primal_dual for family in families)
        self.degree = sum(family.degree for family in families)
        self.shadow, self.image = np.zeros((2, self.size))

    def centre(self) -> Floats:
        centres = [family.centre() for family, _ in self.families]
        return np.concatenate([np.zeros(self.equalities), *centres])

    def scale(self, s: Floats, z: Floats, mu: float) -> bool:
        return all(
            family.scale(s[at], z[at], mu, self.shadow[at], self.image[at])
            for family, at in self.families
        )

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        for family, at in self.families:
            limit = family.longest_step(s[at], z[at], ds[at], dz[at], limit)
        return limit

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        for family, at in self.families:
            family.second_order(ds[at], dz[at], out[at])

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        for family, at in self.families:
            family.recentre(s[at], z[at], ds[at], dz[at], band, out[at])

    def barrier(self, s: Floats, z: Floats) -> float:
        return sum(family.barrier(s[at], z[at]) for family, at in self.families)
