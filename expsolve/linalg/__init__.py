"""Sparse LDL' of quasi-definite matrices: order, analyse, then factor and solve many times."""

from .ldl import LDL
from .ordering.degree import minimum_degree
from .symbolic import Analysis

__all__ = ["LDL", "Analysis", "minimum_degree"]
