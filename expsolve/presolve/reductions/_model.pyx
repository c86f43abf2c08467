"""The problem while it is being reduced, with a queue of the lines that deserve another look."""

cimport cython

from ._matrix cimport COLUMN, ROW, Entry


@cython.final
cdef class Model:
    """Minimization, with all cones on rows. Such a row has no limits."""

    cdef void revisit_crossing(self, int k) noexcept nogil:
        cdef int way = ROW if k < self.matrix.rows else COLUMN
        cdef Entry* entry = self.matrix.first(k)
        self.matrix.work += self.lines[k].count
        while entry:
            self.revisit(entry.line[1 - way])
            entry = self.matrix.after(entry, way)

    cdef void touch(self, int k) noexcept nogil:
        """Note a change to this line."""
        self.changed = True
        self.revisit(k)
        self.revisit_crossing(k)

    cdef void drop(self, int k) noexcept nogil:
        """A dropped row needs no undo: its multiplier is zero."""
        self.changed = True
        self.revisit_crossing(k)
        self.matrix.remove_line(k)
