from cpython.object cimport PyObject

from ..base._arrays cimport Arena
from ._family cimport Band, Family
from ._matrix cimport Block


cdef enum Sweep:
    SCALE, WEIGH, LONGEST_STEP, SECOND_ORDER, RECENTRE, ALIGN, BARRIER

cdef struct Job:
    void* family
    Sweep sweep
    double* s
    double* z
    const double* ds
    const double* dz
    double* out
    double number  # mu, or the limit of a step
    Band band
    Block* alone  # the block whose two sides are being shared

cdef struct Hand:  # a thread, or last, all of them on one block at a time
    PyObject* bench
    int first, end  # in `queue`
    double found


cdef class Sweeps(Family):
    cdef int count, threads
    cdef Arena memory
    cdef object owners
    cdef Block* table
    cdef int* queue
    cdef Hand* hands
    cdef readonly object weights, weight_roots  # each block's, one after the other

    cdef int share_out(self, orders) except -1
    cdef void apply_weights(self, double* v) noexcept nogil
    cdef double run(
        self, Sweep sweep, const double* s, const double* z, const double* ds, const double* dz,
        double* out, double number, Band* band,
    ) noexcept nogil
    cdef void work_through(self, Job* job, Hand* hand) noexcept nogil
