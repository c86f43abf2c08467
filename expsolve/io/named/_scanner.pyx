"""What a pass over a file gathers: names, records in which names are numbers, and doubts."""

cimport cython

import warnings

import numpy as np

from ...errors import InputError, InputWarning
from ..text import limits

RECORD = np.dtype([("i", np.int32), ("j", np.int32), ("value", float), ("line", np.int64)])


@cython.final
cdef class Records:
    """A growing array of `RECORD`. Unless stated, `j` is a column or else unused."""

    def __init__(self):
        self.room = np.empty(16, RECORD)

    def __len__(self):
        return self.count

    def array(self):
        return self.room.base[:self.count]

    cdef int add(self, Py_ssize_t i, Py_ssize_t j, double value, Py_ssize_t line) except -1:
        cdef Record[::1] larger
        if self.count == self.room.shape[0]:
            larger = np.empty(2 * self.count, RECORD)
            larger[:self.count] = self.room
            self.room = larger
        self.room[self.count] = Record(i, j, value, line)
        self.count += 1
        return 0


cdef class Scanner:
    """The base of a format's cursor. `line` counts from 1."""

    def __init__(self, bytes text, str file):
        self.text = text
        self.size = len(text)
        self.file = file
        self.rows, self.columns = NameTable(text), NameTable(text)
        self.doubts = []
        self.most_names = limits.most_scalars()

    def error(self, cause, line=None):
        return InputError(cause, self.file, self.line if line is None else int(line))

    def doubt(self, cause, lines):
        """Note a cause for a warning, once for all the lines that have it, if there are any."""
        if len(lines):
            more = f" (and {len(lines) - 1:,} more like it)" if len(lines) > 1 else ""
            self.doubts.append(self.error(cause + more, np.min(lines)))

    def warn_of_doubts(self):
        """Held back until now, since a file that is refused needs no warnings."""
        for doubt in sorted(self.doubts, key=lambda doubt: doubt.line):
            warnings.warn(str(doubt), InputWarning, stacklevel=3)

    cdef int check_size(self, Py_ssize_t rows) except -1:
        if rows + self.columns.count > self.most_names:
            limit = f"the limit with this much memory is {self.most_names:,}"
            raise self.error(f"there are too many rows and columns; {limit}")
        return 0

    cdef str decoded(self, Span span):
        return (<const char*>&self.text[0])[span.start:span.stop].decode()
