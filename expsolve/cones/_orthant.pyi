from ._family import Family

class Orthant(Family):
    def __init__(self, size: int) -> None: ...
