"""A point, or a direction, of the embedding."""

import numpy as np

from ..linalg._products import combine


class Point:
    """`x`, `z` and `s` are views of `all`, which ends with `tau` and `kappa`.

    Only the full embedding has a `theta`, which it looks after itself.
    """

    __slots__ = ("all", "s", "theta", "x", "z")

    def __init__(self, columns: int, rows: int) -> None:
        self.all = np.zeros(columns + 2 * rows + 2)
        self.x = self.all[:columns]
        self.z = self.all[columns : columns + rows]
        self.s = self.all[columns + rows : -2]
        self.theta = 0.0

    @property
    def tau(self) -> float:
        return self.all.item(-2)

    @tau.setter
    def tau(self, value: float) -> None:
        self.all[-2] = value

    @property
    def kappa(self) -> float:
        return self.all.item(-1)

    @kappa.setter
    def kappa(self, value: float) -> None:
        self.all[-1] = value

    def blank(self) -> "Point":
        return Point(len(self.x), len(self.z))

    def assign(self, other: "Point") -> None:
        self.all[:] = other.all

    def swap(self, other: "Point") -> None:
        """Exchange the contents, without copying them."""
        mine = self.all, self.x, self.z, self.s
        self.all, self.x, self.z, self.s = other.all, other.x, other.z, other.s
        other.all, other.x, other.z, other.s = mine

    def add(self, weight: float, other: "Point") -> None:
        combine(1.0, self.all, weight, other.all, self.all)
