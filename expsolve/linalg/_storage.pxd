cimport cython
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ..base._arrays cimport ints
from ._layout cimport Layout


cdef struct Supernode:
    double* values  # height by width, column-major
    const int* rows  # the height - width rows below its own columns
    int first
    int width
    int height
    int tail  # how many of the last rows are consecutive, if that is many


@cython.final
cdef class Storage:
    cdef Layout layout
    cdef ndarray memory
    cdef int n, shorts, blocks, max_width, max_height
    cdef const int* node_of
    cdef const int* column_of
    cdef const int* block_of
    cdef const int* firsts
    cdef const int* rows
    cdef ndarray tails
    cdef const int64_t* row_starts
    cdef const int64_t* column_starts
    cdef double* values
    cdef double* pivots
    cdef double* reciprocals

    cdef int find_places(self, upper, int64_t* places) except -1
    cdef int locate(self, int row, int column) noexcept nogil


cdef inline Supernode supernode(Storage storage, int block) noexcept nogil:
    cdef Supernode node
    node.first = storage.firsts[block]
    node.width = storage.firsts[block + 1] - node.first
    node.height = node.width + storage.row_starts[block + 1] - storage.row_starts[block]
    node.rows = storage.rows + storage.row_starts[block]
    node.values = storage.values + storage.column_starts[node.first]
    node.tail = ints(storage.tails)[block - storage.shorts]
    return node
