"""Scalings from one side's Hessian alone, on every cone, as the methods with proofs use them.

On the central path all scalings agree. So the Hessian at s is the scaling of s and mu times its
shadow, and the Hessian at z that of z and mu times its own.
"""

from ..base.arrays import Floats
from ..domain import Cones
from .product import Product


class OneSided(Product):
    """`primal` is `(mu F''(s))^-1`. `dual` and `conjugate` are `mu F*''(z)`.

    They differ on nonsymmetric cones, where `dual` takes the explicit dual barrier for F*, and
    `conjugate` the conjugate of the explicit primal one.
    """

    def __init__(self, equalities: int, inequalities: int, cones: Cones, side: str) -> None:
        super().__init__(equalities, inequalities, cones, "dual" if side == "dual" else "primal")
        self._side, self.primal_dual = side, False
        self.primal_rows = slice(equalities, None) if side == "primal" else None
        self.primal_tau = side == "primal"

    def scale(self, s: Floats, z: Floats, mu: float) -> bool:
        if not self.barrier(s, z) < float("inf"):
            return False
        for family, at in self.families:
            pair = s[at], z[at]
            if self._side == "primal":
                pair = s[at], mu * family.shadow_of_s(s[at])
            elif family.symmetric or self._side == "conjugate":
                pair = mu * family.shadow_of_z(z[at]), z[at]
            if not family.scale(*pair, mu, self.shadow[at], self.image[at]):
                return False
            if self._side == "primal":
                self.image[at] = family.inverse_hessian(s[at], z[at]) / mu
        return True
