"""ECOS-Exp: Algorithm 6 of Akle Serrano's thesis.

Symmetric cones get Nesterov-Todd scaling and Mehrotra's corrector. The others get `mu F*''(z)` and
no corrector, which is safe only near the central path: steps end at the edge of `Omega <= bound`.
On the full embedding it follows section 3 of "An interior point method for conic programming with
exponential cone constraints": `mu F*''(z)` on every cone, and a corrector for tau and kappa alone.
"""

import math

from ...cones._product import Product
from ...presolve.form import StandardForm
from ...settings import Settings
from .method import Method, Step, one_sided

FRACTION, LEAST_STEP = 0.98, 0.02


class EcosExp(Method):
    pace = 0.3
    bound = math.nan

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        return (
            one_sided(form, "dual")
            if settings.embedding == "full"
            else Method.cones(form, settings)
        )

    def step(self) -> Step:
        embedding, newton, affine = self.embedding, self.newton, self.newton.affine
        rhs, direction = newton.rhs, embedding.direction
        if math.isnan(self.bound):
            self.bound = embedding.proximity(embedding.point) + 1
        if not newton.factor(embedding.mu):
            return Step()
        newton.close(affine)
        sigma = (1 - embedding.stay_within(affine, 1.0, self.bound)) ** 3

        newton.aim(sigma, rhs)
        rhs.kappa -= affine.tau * affine.kappa
        if not embedding.full:
            embedding.cones.second_order(affine.s, affine.z, direction.s)
            for family, at in embedding.cones.families:
                if family.symmetric:
                    rhs.s[at] -= direction.s[at]
        if not self.find_direction():
            return Step()
        length = embedding.stay_within(direction, 1.0, self.bound)
        if length < LEAST_STEP:
            # The corrector is made for a whole step, and on a short one it can point outwards.
            newton.aim(sigma, rhs)
            if not self.find_direction():
                return Step()
            length = embedding.stay_within(direction, 1.0, self.bound)
        return self.advance(FRACTION * length, sigma)
