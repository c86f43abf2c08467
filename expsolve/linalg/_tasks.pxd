cimport cython
from cpython.pythread cimport PyThread_type_lock


@cython.final
cdef class Tasks:
    cdef const int[::1] order, starts
    cdef int[::1] task_of
    cdef int count, taken
    cdef PyThread_type_lock* locks  # one held for each unfinished task, and then that of `taken`

    cdef void reset(self) noexcept nogil
    cdef int take(self) noexcept nogil
    cdef void finish(self, int task) noexcept nogil
    cdef void wait_for(self, int task) noexcept nogil
