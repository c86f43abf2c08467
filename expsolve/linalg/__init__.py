"""Sparse matrices, and LDL' of quasi-definite ones: order, analyse, then factor and solve."""

from ._ldl import LDL
from ._sparse import Sparse
from ._symbolic import Analysis
from .ordering.degree import minimum_degree

__all__ = ["LDL", "Analysis", "Sparse", "minimum_degree"]
