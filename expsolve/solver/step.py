"""What every method's step has in common."""

from typing import NamedTuple

from ..linalg._products import combine
from .embedding import Embedding
from .point import Point


class Step(NamedTuple):
    """The record of a step. One of length 0 is a failure."""

    length: float = 0.0
    sigma: float = 0.0
    note: str = ""


def backtrack(embedding: Embedding, direction: Point, length: float, bound: float) -> float:
    """Shorten the step until the proximity at its end is within the bound."""
    trial = embedding.point.blank()
    while length > 1e-10:
        combine(1.0, embedding.point.all, length, direction.all, trial.all)
        if embedding.proximity(trial) <= bound:
            return length
        length *= 0.8
    return 0.0
