"""The predictor-corrector method of Akle Serrano's thesis, section 7.0.1.

With the primal Hessian on every cone, it predicts (sigma = 0) as far as `Omega <= OUTER` allows,
and centres (sigma = 1) until `Omega < INNER`.
"""

import math

from ...cones._product import Product
from ...presolve.form import StandardForm
from ...settings import Settings
from .method import Method, Step, one_sided

OUTER = 1 / 4 - math.log(1 + 1 / 4)  # implies that the distance eta is at most 1/4
INNER = -1 / 6 - math.log(1 - 1 / 6)  # beyond it, eta is at least 1/6


class PredictorCorrector(Method):
    pace = 2.0

    @staticmethod
    def cones(form: StandardForm, settings: Settings) -> Product:
        return one_sided(form, "primal")

    def step(self) -> Step:
        embedding = self.embedding
        omega = embedding.proximity(embedding.point)
        sigma, bound = (0.0, OUTER) if omega < INNER else (1.0, omega - 0.001)
        if not self.aim(sigma):
            return Step()
        return self.advance(embedding.stay_within(embedding.direction, 1.0, bound), sigma)
