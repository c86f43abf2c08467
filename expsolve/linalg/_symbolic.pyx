"""What an order of elimination costs, found without forming the factor's pattern.

The matrix is a graph whose node `node_of[j]` is column j of the factor; `column_of` is the inverse
map. A parent always comes after its children.
"""

cimport cython

from ..base._arrays cimport Arena, as_ints, ints, length, longs, new_ints
from ..base._turns cimport await_turn, give_way

from .ordering.graph import graph_of

cdef enum:
    NONE = -1


@cython.final
cdef class Analysis:
    """The elimination tree and column counts of L, for eliminating `permutation[0]` first.

    Columns are renumbered in a postorder of the tree, which leaves the fill as it is:
    column `j` is node `permutation[j]`, has `counts[j]` entries with its diagonal, and is a child
    of `parent[j]`, or a root if that is -1. `nonzeros` sums the counts, `flops` their squares.
    Analyses of one matrix can share its `graph`.
    """

    def __init__(self, upper, permutation, graph=None):
        self.upper, self.graph = upper, graph
        self.hold_graph()
        cdef ndarray given = as_ints(permutation)
        cdef int j, n = self.n
        if length(given) != n:
            raise ValueError("the permutation must list each node once")
        self.permutation, self.parent, self.counts = new_ints(n), new_ints(n), new_ints(n)

        cdef Arena memory = Arena()
        cdef int* column_of = memory.ints(n)
        cdef int* parent = memory.ints(n, NONE)
        cdef int* number = memory.ints(n)
        cdef int* scratch = memory.ints(n, NONE)
        invert(ints(given), column_of, n)
        with nogil:
            give_way()
            self.grow_tree(ints(given), column_of, parent, scratch)
            postorder(n, parent, number, scratch)
            for j in range(n):
                ints(self.permutation)[number[j]] = ints(given)[j]
                column_of[ints(given)[j]] = number[j]
                ints(self.parent)[number[j]] = NONE if parent[j] == NONE else number[parent[j]]
            self.count(column_of, number, scratch)
            await_turn()

    cdef int hold_graph(self) except -1:
        """A layout lets go of it, since it is as large as the matrix."""
        self.graph = self.graph or graph_of(self.upper)
        self.starts, self.neighbours = longs(self.graph[0]), ints(self.graph[1])
        self.n = length(self.graph[0]) - 1
        return 0

    cdef void grow_tree(
        self, const int* node_of, const int* column_of, int* parent, int* ancestor
    ) noexcept nogil:
        """Liu's algorithm, with path compression."""
        cdef int row, column, above
        cdef int64_t at
        for row in range(self.n):
            for at in range(self.starts[node_of[row]], self.starts[node_of[row] + 1]):
                column = column_of[self.neighbours[at]]
                while column < row:
                    above = ancestor[column]
                    ancestor[column] = row
                    if above == NONE:
                        parent[column] = row
                        break
                    column = above

    cdef void count(self, const int* column_of, int* latest, int* ancestor) noexcept nogil:
        """Row i of the factor is a subtree with root i.

        Put +1 on each of the row's entries in the matrix, -1 where the paths from consecutive ones
        meet, and -1 on the parent of i: the sum below a column is then 1 if it is in that subtree
        and 0 if not (Gilbert, Ng and Peyton, 1994).
        """
        cdef const int* node_of = ints(self.permutation)
        cdef const int* parent = ints(self.parent)
        cdef int* counts = ints(self.counts)
        cdef int row, column
        cdef int64_t at
        for column in range(self.n):
            latest[column] = NONE  # the last column met in each row
            ancestor[column] = column  # links finished columns upward
        for column in range(self.n):
            if latest[column] == NONE:  # a leaf, whose row is only the diagonal
                counts[column] += 1
            for at in range(self.starts[node_of[column]], self.starts[node_of[column] + 1]):
                row = column_of[self.neighbours[at]]
                if row > column:
                    counts[column] += 1
                    if latest[row] != NONE:
                        counts[unfinished_ancestor(ancestor, latest[row])] -= 1
                    latest[row] = column
            if parent[column] != NONE:
                ancestor[column] = parent[column]
                counts[parent[column]] -= 1
        for column in range(self.n):
            if parent[column] != NONE:
                counts[parent[column]] += counts[column]
            self.nonzeros += counts[column]
            self.flops += <double>counts[column] * counts[column]


cdef int invert(const int* permutation, int* places, int n) except -1:
    """Write where each node stands in the permutation."""
    cdef int place, node
    for node in range(n):
        places[node] = NONE
    for place in range(n):
        node = permutation[place]
        if not 0 <= node < n or places[node] != NONE:
            raise ValueError("the permutation must list each node once")
        places[node] = place
    return 0


cdef void postorder(int n, const int* parent, int* number, int* room) noexcept nogil:
    """New numbers for the columns, under which each subtree is a range that ends at its root.

    `room` is first the size of each subtree, then the end of the part of its range not given out.
    """
    cdef int column, room_for_roots = n
    cdef int* end
    for column in range(n):
        room[column] = 1
    for column in range(n):
        if parent[column] != NONE:
            room[parent[column]] += room[column]
    for column in range(n - 1, -1, -1):
        end = &room_for_roots if parent[column] == NONE else &room[parent[column]]
        number[column] = end[0] - 1
        end[0] -= room[column]
        room[column] = number[column]


cdef inline int unfinished_ancestor(int* ancestor, int column) noexcept nogil:
    while ancestor[column] != column:
        ancestor[column] = ancestor[ancestor[column]]
        column = ancestor[column]
    return column
