cimport cython
from libc.stdint cimport int32_t, int64_t

from ..text._names cimport NameTable, Span


cdef struct Record:
    int32_t i, j
    double value
    int64_t line


@cython.final
cdef class Records:
    cdef Record[::1] room
    cdef Py_ssize_t count

    cdef int add(self, Py_ssize_t i, Py_ssize_t j, double value, Py_ssize_t line) except -1


cdef class Scanner:
    cdef const unsigned char[::1] text
    cdef Py_ssize_t size
    cdef Py_ssize_t most_names
    cdef readonly str file
    cdef readonly Py_ssize_t line
    cdef readonly NameTable rows, columns
    cdef list doubts

    cdef int check_size(self, Py_ssize_t rows) except -1
    cdef str decoded(self, Span span)
