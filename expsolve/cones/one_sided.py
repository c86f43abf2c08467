"""Scalings from one side's Hessian alone, on every cone, as the methods with proofs use them.

On the central path all scalings agree. So the Hessian at s is the scaling of s and mu times its
shadow, and the Hessian at z that of z and mu times its own.
"""

import math
from functools import partial

from ..base.arrays import Floats
from ..domain import Cones
from ._product import Product
from .families import product_of


def one_sided_product(equalities: int, inequalities: int, cones: Cones, side: str) -> Product:
    """`primal` is `(mu F''(s))^-1`. `dual` and `conjugate` are `mu F*''(z)`.

    They differ on nonsymmetric cones, where `dual` takes the explicit dual barrier for F*, and
    `conjugate` the conjugate of the explicit primal one.
    """
    product = product_of(equalities, inequalities, cones, "dual" if side == "dual" else "primal")
    product.other_scaling, product.primal_dual = partial(_scale, side), False
    product.primal_tau = side == "primal"
    product.first_primal, product.end_primal = equalities, product.size * product.primal_tau
    return product


def _scale(side: str, cones: Product, s: Floats, z: Floats, mu: float) -> bool:
    if not cones.barrier(s, z) < math.inf:
        return False
    own_s, own_z = s.copy(), z.copy()
    for family, at in cones.families:
        if side == "primal":
            own_z[at] = mu * family.shadow_of_s(s[at])
        elif family.symmetric or side == "conjugate":
            own_s[at] = mu * family.shadow_of_z(z[at])
    if not cones.scale_each(own_s, own_z, mu):
        return False
    for family, at in cones.families if side == "primal" else ():
        cones.image[at] = family.inverse_hessian(s[at], z[at]) / mu
    return True
