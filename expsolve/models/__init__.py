"""Builders that state classes of convex problems as conic ones, and map the results back."""

from .ellipsoids import separating_ellipsoid
from .geometric import geometric_program
from .hyperbolic import (
    derivative_cone,
    elementary_symmetric_cone,
    hyperbolicity_cone,
    random_hyperbolic_problem,
    vamos_cone,
)
from .logistic import logistic_regression
from .model import Model
from .relative_entropy import entropy
from .separable import lp_norm, separable_program

__all__ = [
    "Model",
    "derivative_cone",
    "elementary_symmetric_cone",
    "entropy",
    "geometric_program",
    "hyperbolicity_cone",
    "logistic_regression",
    "lp_norm",
    "random_hyperbolic_problem",
    "separable_program",
    "separating_ellipsoid",
    "vamos_cone",
]
