"""The product of all of a problem's cones."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from ..base import threads
from ..base.arrays import Floats, workspace
from ..domain import Cones, Kind
from .family import Band, Family
from .orthant import Orthant

if TYPE_CHECKING:
    from .semidefinite import Semidefinite

# In the order of `Kind`: the module and class of each family, which is imported when it is needed,
# and made from its cones and the name of a scaling.
FAMILIES = {
    (Kind.SECOND_ORDER, Kind.ROTATED): ("second_order", "SecondOrder"),
    (Kind.EXP,): ("nonsymmetric", "Exponential"),
    (Kind.POWER,): ("nonsymmetric", "Power"),
    (Kind.HYPERBOLIC,): ("hyperbolicity", "Hyperbolicity"),
    (Kind.PSD,): ("semidefinite", "Semidefinite"),
}
LEAST_SHARE = 4000  # cones that make it worth a thread's while

T = TypeVar("T")


class Product:
    """Equalities, then inequalities, then `cones`, sorted by kind. The methods are `Family`'s.

    On the rows of equalities s is zero and z is free, and nothing here touches them.
    """

    def __init__(self, equalities: int, inequalities: int, cones: Cones, scaling: str) -> None:
        families: list[Family] = [Orthant(inequalities)] if inequalities else []
        self._parallel = False
        self.semidefinite: Semidefinite | None = None
        present = set(cones.present)
        for kinds, (module, name) in FAMILIES.items():
            if present.isdisjoint(kinds):
                continue
            chosen = np.arange(*cones.kinds.searchsorted([kinds[0].value, kinds[-1].value + 1]))
            shares = (
                min(threads.available(), len(chosen) // LEAST_SHARE) if Kind.PSD not in kinds else 1
            )
            self._parallel |= shares > 1
            parts = np.array_split(chosen, shares) if shares > 1 else [chosen]
            make = getattr(import_module(f".{module}", __package__), name)
            families += [make(cones.select(part), scaling) for part in parts]
            if Kind.PSD in kinds:
                self.semidefinite = families[-1]  # type: ignore[assignment]
        self.equalities = self.size = equalities
        self.families: list[tuple[Family, slice]] = []
        for family in families:
            self.families.append((family, slice(self.size, self.size + family.size)))
            self.size += family.size
        self.blocks = np.concatenate([np.ones(equalities, int), *(f.blocks for f in families)])
        self.symmetric = all(family.symmetric for family in families)
        self.splittable = all(family.splittable for family in families)
        # Whether H z = s. Without that, long steps are safe only close to the central path.
        self.primal_dual = all(family.primal_dual for family in families)
        # The rows whose H is an inverse primal Hessian, and whether tau and kappa get one too.
        own = [at for family, at in self.families if not family.symmetric and scaling == "primal"]
        self.primal_rows = slice(own[0].start, own[-1].stop) if own else None
        self.primal_tau = False
        self.degree = sum(family.degree for family in families)
        self.shadow, self.image = workspace(2, self.size)

    def centre(self) -> Floats:
        centres = [family.centre() for family, _ in self.families]
        return np.concatenate([np.zeros(self.equalities), *centres])

    def _each(self, work: Callable[[Family, slice], T]) -> list[T]:
        if not self._parallel:
            return [work(family, at) for family, at in self.families]
        found: dict[int, T] = {}
        backwards = self.families[::-1]  # the orthant is the least work, and can wait
        threads.run_parts(lambda k: found.update({k: work(*backwards[k])}), len(backwards))
        return [found[k] for k in range(len(backwards))]

    def scale(self, s: Floats, z: Floats, mu: float) -> bool:
        shadow, image = self.shadow, self.image
        return all(self._each(lambda f, at: f.scale(s[at], z[at], mu, shadow[at], image[at])))

    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float:
        if self._parallel:
            return min(
                self._each(lambda f, at: f.longest_step(s[at], z[at], ds[at], dz[at], limit))
            )
        for family, at in self.families:  # each limit spares the next family work
            limit = family.longest_step(s[at], z[at], ds[at], dz[at], limit)
        return limit

    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None:
        self._each(lambda f, at: f.second_order(ds[at], dz[at], out[at]))

    def recentre(
        self, s: Floats, z: Floats, ds: Floats, dz: Floats, band: Band, out: Floats
    ) -> None:
        self._each(lambda f, at: f.recentre(s[at], z[at], ds[at], dz[at], band, out[at]))

    def split(self, s: Floats, z: Floats) -> None:
        self._each(lambda f, at: f.split(s[at], z[at]))

    def align(self, s: Floats, z: Floats, mu: float) -> None:
        self._each(lambda f, at: f.align(s[at], z[at], mu))

    def barrier(self, s: Floats, z: Floats) -> float:
        return sum(self._each(lambda f, at: f.barrier(s[at], z[at])))
