"""A list of tasks that threads take in turn, without the GIL."""

cimport cython
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.pythread cimport (
    NOWAIT_LOCK, WAIT_LOCK, PyThread_acquire_lock, PyThread_allocate_lock, PyThread_free_lock,
    PyThread_release_lock,
)

from ..base._arrays cimport new_ints


@cython.final
cdef class Tasks:
    """Task `t` is the items `order[starts[t]:starts[t + 1]]`. It may wait only for earlier ones."""

    def __cinit__(self, order, starts):
        self.order = order
        self.starts = starts
        self.count = len(starts) - 1
        self.task_of = new_ints(len(order))
        cdef int task, at
        for task in range(self.count):
            for at in range(self.starts[task], self.starts[task + 1]):
                self.task_of[self.order[at]] = task
        self.locks = <PyThread_type_lock*> PyMem_Calloc(self.count + 1, sizeof(PyThread_type_lock))
        if self.locks == NULL:
            raise MemoryError
        for task in range(self.count + 1):
            self.locks[task] = PyThread_allocate_lock()
            if self.locks[task] == NULL:
                raise MemoryError

    def __dealloc__(self):
        if self.locks == NULL:
            return
        for task in range(self.count + 1):
            if self.locks[task] != NULL:
                PyThread_free_lock(self.locks[task])
        PyMem_Free(self.locks)

    cdef void reset(self) noexcept nogil:
        """Mark all tasks as still to do."""
        cdef int task
        self.taken = 0
        for task in range(self.count):
            PyThread_acquire_lock(self.locks[task], NOWAIT_LOCK)

    cdef int take(self) noexcept nogil:
        """The next task, or `count` if none is left."""
        PyThread_acquire_lock(self.locks[self.count], WAIT_LOCK)
        cdef int task = self.taken
        self.taken = min(task + 1, self.count)
        PyThread_release_lock(self.locks[self.count])
        return task

    cdef void finish(self, int task) noexcept nogil:
        PyThread_release_lock(self.locks[task])

    cdef void wait_for(self, int task) noexcept nogil:
        PyThread_acquire_lock(self.locks[task], WAIT_LOCK)
        PyThread_release_lock(self.locks[task])
