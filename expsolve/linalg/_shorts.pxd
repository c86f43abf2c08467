cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ..base._team cimport Part
from ._dense cimport Pivoting
from ._storage cimport Storage


cdef struct Stretch:  # of short columns that update no other short ones
    int first, end
    const int* targets
    # Where its updates of the tall columns are summed.
    double* values
    double* pivots
    double* magnitudes
    Pivoting rule


@cython.final
cdef class ShortColumns:
    cdef Storage storage
    cdef Arena memory
    cdef int* targets  # for each pair of rows of each column, where their product goes
    cdef Stretch* stretches
    cdef int count

    cdef int64_t pairs(self, int column) noexcept nogil
    cdef void find_targets(self, Stretch* stretch) noexcept nogil
    cdef int cut(self, int64_t pairs, double* magnitudes) except -1
    cdef void eliminate(self, Pivoting* rule) noexcept nogil
    cdef void eliminate_stretch(self, Stretch* stretch, Pivoting* rule) noexcept nogil
    cdef void gather(self, Part part) noexcept nogil
