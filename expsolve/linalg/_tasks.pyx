"""A list of tasks that threads take in turn, without the GIL."""

cimport cython
from libc.string cimport memset

from ..base._arrays cimport as_ints, ints, length
from ..base._atomic cimport fetch_add, swap
from ..base._team cimport wait_until


@cython.final
cdef class Tasks:
    """Task `t` is the items `order[starts[t]:starts[t + 1]]`. It may wait only for earlier ones."""

    def __init__(self, order, starts):
        self.owned = order, starts = as_ints(order), as_ints(starts)
        self.order, self.starts, self.count = ints(order), ints(starts), length(starts) - 1
        self.memory = Arena()
        self.task_of, self.is_done = self.memory.ints(length(order)), self.memory.ints(self.count)
        cdef int task, at
        for task in range(self.count):
            for at in range(self.starts[task], self.starts[task + 1]):
                self.task_of[self.order[at]] = task

    cdef void reset(self) noexcept nogil:
        """Mark all tasks as still to do."""
        self.taken = 0
        memset(self.is_done, False, self.count * sizeof(int))

    cdef int take(self) noexcept nogil:
        """The next task, or at least `count` if none is left."""
        return fetch_add(&self.taken, 1)

    cdef void finish(self, int task) noexcept nogil:
        swap(&self.is_done[task], True)

    cdef void wait_for(self, int task) noexcept nogil:
        wait_until(&self.is_done[task], True)
