cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena
from ._storage cimport Storage


cdef struct Runs:  # of consecutive blocks
    const int* bounds  # the first block and the end of each
    Py_ssize_t count

cdef struct Subtrees:
    Runs runs
    double* permuted
    double* gathered

cdef enum Stage:
    FORWARD
    TOP
    BACKWARD


@cython.final
cdef class Substitution:
    cdef Storage storage
    cdef Arena memory
    cdef list runs
    cdef Subtrees* parts  # the top first
    cdef int count
    cdef double* rhs
    cdef bint paired

    cdef void solve(self, double* rhs, bint paired) noexcept nogil
    cdef void run(self, Stage stage, int part) noexcept nogil
