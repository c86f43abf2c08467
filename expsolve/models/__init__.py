"""Builders that state classes of convex problems as conic ones, and map the results back."""

from .ellipsoids import separating_ellipsoid
from .geometric import geometric_program
from .hyperbolic import elementary_symmetric_cone, hyperbolicity_cone
from .logistic import logistic_regression
from .model import Model
from .relative_entropy import entropy
from .separable import lp_norm, separable_program

__all__ = [
    "Model",
    "elementary_symmetric_cone",
    "entropy",
    "geometric_program",
    "hyperbolicity_cone",
    "logistic_regression",
    "lp_norm",
    "separable_program",
    "separating_ellipsoid",
]
