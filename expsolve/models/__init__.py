"""Builders that state classes of convex problems as conic ones, and map the results back."""

from .ellipsoids import separating_ellipsoid
from .geometric import geometric_program
from .logistic import logistic_regression
from .model import Model
from .relative_entropy import entropy
from .separable import lp_norm, separable_program

__all__ = [
    "Model",
    "entropy",
    "geometric_program",
    "logistic_regression",
    "lp_norm",
    "separable_program",
    "separating_ellipsoid",
]
