"""What the choice of an order needs to know about the columns of the reduced matrix."""

cimport cython
from numpy cimport ndarray

from ..base._arrays cimport Arena, as_ints, flag, flags, ints, new_ints, new_mask
from ..linalg._sparse cimport Sparse
from ..linalg._symbolic cimport invert


@cython.final
cdef class Columns:
    """The unknowns up to `count` are columns, those from `first_row` on are rows, and those from
    `end_row` on stand for dense blocks.

    A column's length is its number of rows. It is coupled if it also meets another column.
    """

    cdef Sparse lower
    cdef Arena memory
    cdef int count, end_row
    cdef int* lengths
    cdef flag* coupled

    def __init__(self, Sparse lower not None, int count, int first_row, int end_row):
        self.lower, self.count, self.end_row, self.memory = lower, count, end_row, Arena()
        self.lengths, self.coupled = self.memory.ints(lower.rows), self.memory.flags(lower.rows)
        cdef int i, p
        for i in range(first_row):
            for p in range(lower.starts[i], lower.starts[i + 1]):
                if lower.at[p] != i:
                    self.coupled[i] = self.coupled[lower.at[p]] = True
        for p in range(lower.starts[end_row], lower.nnz):
            self.coupled[lower.at[p]] = True
        for p in range(lower.starts[first_row], lower.starts[end_row]):
            self.lengths[lower.at[p]] += 1

    def shorter_than(self, double limit):
        """How many columns are, and the length of the longest of them."""
        cdef int j, found = 0, longest = 0
        for j in range(self.count):
            if self.lengths[j] < limit:
                found, longest = found + 1, max(longest, self.lengths[j])
        return found, longest

    def uncoupled(self, double limit):
        """A mask of the unknowns that are columns shorter than `limit`, and not coupled; and of
        those that stand for blocks.
        """
        cdef ndarray mask = new_mask(self.lower.rows)
        cdef int j
        for j in range(self.count):
            flags(mask)[j] = self.lengths[j] < limit and not self.coupled[j]
        for j in range(self.end_row, self.lower.rows):
            flags(mask)[j] = True
        return mask

    def put_ahead(self, double limit, given):
        """The order, with each row moved back to just after its columns shorter than `limit`."""
        cdef int i, j, p, n = self.lower.rows
        cdef ndarray order = as_ints(given), moved = new_ints(n)
        cdef Arena memory = Arena()
        cdef int* places = memory.ints(n)
        cdef int* keys = memory.ints(n)
        cdef int* ends = memory.ints(2 * n + 1)
        cdef bint is_row
        invert(ints(order), places, n)
        for i in range(n):
            keys[i] = 2 * places[i]
            is_row = self.count <= i < self.end_row
            for p in range(self.lower.starts[i], self.lower.starts[i + 1] if is_row else 0):
                j = self.lower.at[p]
                if j < self.count and self.lengths[j] < limit:
                    keys[i] = max(keys[i], 2 * places[j] + 1)
            ends[keys[i] + 1] += 1
        for i in range(2 * n):
            ends[i + 1] += ends[i]
        for p in range(n):
            i = ints(order)[p]
            ints(moved)[ends[keys[i]]] = i
            ends[keys[i]] += 1
        return moved
