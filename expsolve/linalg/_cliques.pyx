"""Dense blocks that are added straight into the storage of the factor, between load and factor.

The matrix does not list their entries. It has one more node for each, whose entries are zeros on
the block's nodes and which is eliminated ahead of them. Its fill makes the room.
"""

cimport cython

from ..base._arrays cimport as_ints, ints, length
from ._ldl cimport LDL


@cython.final
cdef class Cliques:
    """Clique k has `nodes[starts[k]:starts[k + 1]]`. What is added to it is multiplied by its
    sign, and by the scales of the two members; all are 1 at first.
    """

    def __init__(self, LDL ldl not None, starts, nodes):
        starts, nodes = as_ints(starts), as_ints(nodes)
        cdef int k, count = length(starts) - 1
        self.storage, self.memory = ldl.factorizer.storage, Arena()
        self.members = <Member*>self.memory.take(length(nodes), sizeof(Member))
        self.starts, self.signs = self.memory.ints(count + 1), self.memory.reals(count)
        for k in range(length(nodes)):
            self.members[k].column = self.storage.column_of[ints(nodes)[k]]
            self.members[k].scale = 1
            self.members[k].start = self.storage.column_starts[self.members[k].column]
        cdef Arena scratch = Arena()
        cdef const int** tables = <const int**>scratch.take(self.storage.blocks, sizeof(int*))
        for k in range(count):
            self.starts[k + 1], self.signs[k] = ints(starts)[k + 1], 1
            self.locate_members(
                self.members + self.starts[k], self.starts[k + 1] - self.starts[k], tables
            )

    cdef int locate_members(self, Member* members, int count, const int** tables) except -1:
        """The columns of a supernode share their places. `tables` is NULL before and after."""
        cdef int i, j, block, first
        cdef int* places
        for j in range(count):
            block = self.storage.block_of[members[j].column]
            if tables[block] == NULL:
                tables[block] = places = self.memory.ints(count)
                first = self.storage.firsts[block]
                for i in range(count):
                    if members[i].column > first:
                        places[i] = self.storage.locate(members[i].column, first)
            members[j].places = tables[block]
        for j in range(count):
            tables[self.storage.block_of[members[j].column]] = NULL
        return 0

    cdef void add_row(self, int clique, int j, const double* terms) noexcept nogil:
        """Of member j with itself and the later ones. Threads may add other rows at once."""
        cdef const Member* members = self.members + self.starts[clique]
        cdef double* values = self.storage.values
        cdef double factor = self.signs[clique] * members[j].scale
        cdef int i
        for i in range(j, self.starts[clique + 1] - self.starts[clique]):
            values[self.place(members, i, j)] += factor * members[i].scale * terms[i - j]
