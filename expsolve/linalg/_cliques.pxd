cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ._storage cimport Storage


cdef struct Member:
    int64_t start  # of its column in the storage
    const int* places  # of its clique's members in that column
    int column
    double scale


@cython.final
cdef class Cliques:
    cdef Storage storage
    cdef Arena memory
    cdef Member* members
    cdef int* starts
    cdef double* signs

    cdef int locate_members(self, Member* members, int count, const int** tables) except -1
    cdef void add_row(self, int clique, int j, const double* terms) noexcept nogil

    cdef inline int64_t place(self, const Member* members, int i, int j) noexcept nogil:
        if i == j:
            return self.storage.pivots - self.storage.values + members[j].column
        if members[i].column > members[j].column:
            return members[j].start + members[j].places[i]
        return members[i].start + members[i].places[j]
