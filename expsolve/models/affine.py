"""Vectors of affine functions of a problem's variables."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, padded


@dataclass(frozen=True, eq=False)
class Affine:
    """`matrix @ x + constant`. The matrix may stop short of the variables that it does not use."""

    matrix: sp.csr_array
    constant: Floats

    @classmethod
    def fixed(cls, constant: Floats) -> Self:
        return cls(sp.csr_array((len(constant), 0)), constant)

    @classmethod
    def stacked(cls, parts: "list[Affine]") -> Self:
        width = max(part.matrix.shape[1] for part in parts)
        matrix = sp.vstack([part.widened(width) for part in parts], format="csr")
        return cls(matrix, np.concatenate([part.constant for part in parts]))

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, entries: Indices) -> "Affine":
        return Affine(self.matrix[entries], self.constant[entries])

    def __add__(self, other: "Affine | Floats | float") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.matrix, self.constant + other)
        width = max(self.matrix.shape[1], other.matrix.shape[1])
        return Affine(self.widened(width) + other.widened(width), self.constant + other.constant)

    def __neg__(self) -> "Affine":
        return Affine(-self.matrix, -self.constant)

    def __sub__(self, other: "Affine | Floats | float") -> "Affine":
        return self + -other

    def __mul__(self, factors: Floats | float) -> "Affine":
        return self.mapped(sp.diags_array(np.full(len(self), factors, float), format="csr"))

    def mapped(self, matrix: sp.csr_array | Floats) -> "Affine":
        """`matrix @ self`."""
        return Affine(sp.csr_array(matrix) @ self.matrix, matrix @ self.constant)

    def sums(self, groups: Indices, count: int) -> "Affine":
        """The sum of the entries in each of `count` groups."""
        places = (groups, np.arange(len(self)))
        return self.mapped(sp.csr_array((np.ones(len(self)), places), shape=(count, len(self))))

    def at(self, x: Floats) -> Floats:
        return self.widened(len(x)) @ x + self.constant

    def widened(self, width: int) -> sp.csr_array:
        return padded(self.matrix, len(self), width)
