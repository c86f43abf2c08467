cimport cython
from libc.stdint cimport int64_t
from numpy cimport ndarray


@cython.final
cdef class Analysis:
    cdef readonly object upper, graph
    cdef readonly ndarray permutation, parent, counts
    cdef readonly int64_t nonzeros
    cdef readonly double flops
    cdef int n
    cdef const int64_t* starts  # of the graph
    cdef const int* neighbours

    cdef int hold_graph(self) except -1
    cdef void grow_tree(
        self, const int* node_of, const int* column_of, int* parent, int* ancestor
    ) noexcept nogil
    cdef void count(self, const int* column_of, int* latest, int* ancestor) noexcept nogil


cdef int invert(const int* permutation, int* places, int n) except -1
