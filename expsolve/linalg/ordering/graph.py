"""The pattern of a symmetric matrix, as one triangle and as a graph."""

from typing import NamedTuple, Protocol

from ...base.arrays import Indices
from ._graph import adjacency


class Triangle(Protocol):
    """An upper triangle by columns, in int32. Rows may be unsorted but must not repeat."""

    @property
    def indptr(self) -> Indices: ...

    @property
    def indices(self) -> Indices: ...


class Graph(NamedTuple):
    """Node `i` is adjacent to `neighbours[starts[i]:starts[i + 1]]`, and never to itself."""

    starts: Indices
    neighbours: Indices


def graph_of(upper: Triangle) -> Graph:
    return Graph(*adjacency(upper))
