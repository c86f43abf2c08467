cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from ...base._arrays cimport Arena
from ...check._plain cimport Table
from ._matrix cimport LOWER, NONE, UPPER, Line, Matrix, outward
from ._stack cimport Stack


@cython.final
cdef class Model:
    cdef Matrix matrix
    cdef Line* lines
    cdef Stack stack
    cdef double offset, least_cost
    cdef bint changed, has_objective
    cdef Arena memory
    cdef Table table
    cdef const signed char* kinds
    cdef const int64_t* starts
    cdef int64_t* members
    cdef int* queue  # a ring, which holds no line twice
    cdef int head, waiting

    cdef void revisit_crossing(self, int k) noexcept nogil
    cdef void touch(self, int k) noexcept nogil
    cdef void drop(self, int k) noexcept nogil

    cdef inline void revisit(self, int k) noexcept nogil:
        cdef int at = self.head + self.waiting
        if not self.lines[k].queued:
            self.lines[k].queued = True
            self.queue[at if at < self.matrix.end else at - self.matrix.end] = k
            self.waiting += 1

    cdef inline int next_line(self) noexcept nogil:
        cdef int k = self.queue[self.head]
        self.head = self.head + 1 if self.head + 1 < self.matrix.end else 0
        self.waiting -= 1
        self.lines[k].queued = False
        return k

    cdef inline double limit_by_cone(self, int j, int side) noexcept nogil:
        cdef int i = self.lines[j].sign_row[side]
        if i == NONE or not self.lines[i].nonnegative:
            return outward(side) * INFINITY
        return -self.lines[i].constant / self.matrix.first(i).value

    cdef inline double reach(self, int j, int side) noexcept nogil:
        """How far a column can go, by its limits and by the signs that cones imply."""
        if side == LOWER:
            return max(self.lines[j].limit[LOWER], self.limit_by_cone(j, LOWER))
        return min(self.lines[j].limit[UPPER], self.limit_by_cone(j, UPPER))
