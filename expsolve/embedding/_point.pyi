from typing import Final

from ..base.arrays import Floats

class Point:
    all: Final[Floats]
    x: Final[Floats]
    z: Final[Floats]
    s: Final[Floats]
    columns: Final[int]
    rows: Final[int]
    tau: float
    kappa: float
    theta: float
    def __init__(self, columns: int, rows: int) -> None: ...
    def blank(self) -> Point: ...
    def swap(self, other: Point) -> None: ...
    def add(self, weight: float, other: Point) -> None: ...
    def dot(self, other: Point) -> float: ...
