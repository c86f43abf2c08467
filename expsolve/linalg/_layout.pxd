cimport cython
from numpy cimport ndarray

from ._symbolic cimport Analysis


@cython.final
cdef class Layout:
    cdef readonly ndarray node_of, column_of, block_of, firsts, rows, row_starts, column_starts
    cdef readonly ndarray parent, tops
    cdef readonly int shorts, blocks, max_width, max_height

    cdef int cut_into_blocks(self, const int* counts) except -1
    cdef int link_blocks(self, const int* parent, const int* place_of, int* entrance) except -1
    cdef int find_rows(self, Analysis analysis, const int* entrance) except -1
    cdef tuple supernode_updates(self)
