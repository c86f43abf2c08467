cimport cython

from ..base._arrays cimport Arena


@cython.final
cdef class Tasks:
    cdef Arena memory
    cdef object owned
    cdef const int* order
    cdef const int* starts
    cdef int* task_of
    cdef int* is_done
    cdef int count, taken

    cdef void reset(self) noexcept nogil
    cdef int take(self) noexcept nogil
    cdef void finish(self, int task) noexcept nogil
    cdef void wait_for(self, int task) noexcept nogil
