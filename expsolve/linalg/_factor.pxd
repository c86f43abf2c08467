cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ._dense cimport Pivoting
from ._storage cimport Storage
from ._supernodes cimport Supernodes
from ._tasks cimport Tasks


@cython.final
cdef class Factorizer:
    cdef Storage storage
    cdef Arena memory
    cdef Tasks tasks
    cdef list workspaces  # one for each thread
    cdef Supernodes alone  # the workspace, if there is only one
    cdef Pivoting rule
    cdef Py_ssize_t entries
    cdef int64_t* destinations  # of the matrix's entries in the storage
    cdef int* targets  # for each pair of rows of each short column, where their product goes

    cdef int factor(
        self, const double* values, const double* shift, double inflation, double boost
    ) except -2 nogil
    cdef int factor_side_by_side(self) except -1 with gil
    cdef int share_out(self, int threads) except -1
    cdef int find_destinations(self, const int* indptr, const int* indices) except -1 nogil
    cdef int find_targets(self) except -1 nogil
    cdef void load(self, const double* values, const double* shift) noexcept nogil
    cdef void eliminate_short_columns(self, Pivoting* rule) noexcept nogil
