from ..named._scanner cimport Scanner
from ..text._names cimport Span


cdef enum:
    MOST_FIELDS = 6  # one more than any valid line has


cdef class Lines(Scanner):
    cdef Span current  # without its trailing blanks
    cdef Py_ssize_t following  # where the next line starts
    cdef bint taken
    cdef Span[MOST_FIELDS] fields
    cdef int count
    cdef readonly bint fixed

    cdef bint peek(self) except -1
    cdef bint next_fields(self) except -1
    cdef int split_free(self) except -1
    cdef int split_fixed(self) except -1
    cdef bint is_comment_mark(self, Py_ssize_t at) except -1
    cdef double number(self, int field) except? -1
    cdef double coefficient(self, int field) except? -1
    cdef double limit(self, int field) except? -1
