"""Sparse LDL' of quasi-definite matrices: order, analyse, then factor and solve many times."""

from expsolve.linalg.ldl import LDL
from expsolve.linalg.ordering import minimum_degree
from expsolve.linalg.symbolic import Analysis

__all__ = ["LDL", "Analysis", "minimum_degree"]
