cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena, flag
from ..base._team cimport Part
from ._dense cimport Matrix, Pivoting
from ._storage cimport Storage, Supernode
from ._tasks cimport Tasks


cdef struct Update:  # the rows of a finished supernode from the target's first column on
    Matrix values
    const int* rows
    const double* pivots
    int height
    int width  # how many of the rows are columns of the target
    int depth  # the finished supernode's number of columns


@cython.final
cdef class Supernodes:
    cdef Storage storage
    cdef Tasks tasks
    cdef Arena memory
    cdef object shared
    cdef const int64_t* update_starts
    cdef const int* sources
    cdef const int* offsets
    cdef double* sums
    cdef flag* is_ready  # the tasks that this thread need not wait for
    cdef int* position  # of each row in the target
    cdef int* places  # of the update's rows in the target
    cdef double* scaled
    cdef double* product
    cdef double* panel
    cdef double* apart
    cdef int positives, negatives  # columns in the panel, from its left and from its right

    cdef void factor(self, Pivoting* rule) noexcept nogil
    cdef void factor_block(self, int block, Pivoting* rule) noexcept nogil
    cdef void update_apart(self, int block, Part part) noexcept nogil
    cdef void finish_block(self, Supernode* node, Pivoting* rule) noexcept nogil
    cdef double* sums_of(self, Supernode* node) noexcept nogil
    cdef void apply_updates(
        self, int block, Part part, Supernode* target, double* magnitudes
    ) noexcept nogil
    cdef void apply(self, Update* update, Supernode* target) noexcept nogil
    cdef void subtract_product(self, Matrix target, Update* update, double keep) noexcept nogil
    cdef void scatter_columns(self, Update* update, Matrix target) noexcept nogil
    cdef void scatter_product(self, Update* update, Matrix target) noexcept nogil
    cdef void gather(self, Update* update, Supernode* target) noexcept nogil
    cdef void flush_panel(self, Supernode* target) noexcept nogil
