from ..base.arrays import Floats

class Point:
    all: Floats
    x: Floats
    z: Floats
    s: Floats
    tau: float
    kappa: float
    theta: float
    columns: int
    rows: int
    def __init__(self, columns: int, rows: int) -> None: ...
    def blank(self) -> Point: ...
    def become(self, other: Point) -> None: ...
    def add(self, weight: float, other: Point) -> None: ...
    def dot(self, other: Point) -> float: ...
