from collections.abc import Callable

from ..base.arrays import Floats, Indices
from ..linalg import Sparse
from ._family import Family
from .semidefinite import Semidefinite

class Product:
    families: list[tuple[Family, slice]]
    equalities: int
    size: int
    degree: int
    blocks: Indices
    shadow: Floats
    image: Floats
    symmetric: bool
    splittable: bool
    primal_dual: bool
    primal_tau: bool
    first_primal: int
    end_primal: int
    semidefinite: Semidefinite | None
    other_scaling: Callable[[Product, Floats, Floats, float], bool] | None
    def __init__(self, equalities: int, families: list[Family], parts: list[int]) -> None: ...
    def centre(self) -> Floats: ...
    def lean(self, G: Sparse, h: Floats, s: Floats, z: Floats) -> None: ...
    def scale(self, s: Floats, z: Floats, mu: float) -> bool: ...
    def scale_each(self, s: Floats, z: Floats, mu: float) -> bool: ...
    def longest_step(self, s: Floats, z: Floats, ds: Floats, dz: Floats, limit: float) -> float: ...
    def towards_path(self, s: Floats, mu: float, out: Floats) -> None: ...
    def second_order(self, ds: Floats, dz: Floats, out: Floats) -> None: ...
    def recentre(
        self,
        s: Floats,
        z: Floats,
        ds: Floats,
        dz: Floats,
        step: float,
        low: float,
        high: float,
        out: Floats,
    ) -> None: ...
    def barrier(self, s: Floats, z: Floats) -> float: ...
    def split(self, s: Floats, z: Floats) -> None: ...
    def align(self, s: Floats, z: Floats, mu: float) -> None: ...
