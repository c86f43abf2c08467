from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef struct Span:  # text[start:stop]
    Py_ssize_t start, stop

cdef struct Slot:
    uint32_t code
    int32_t number  # -1 in an empty slot


cdef class NameTable:
    cdef const unsigned char[::1] text
    cdef Span[::1] spans
    cdef Slot[::1] slots
    cdef Py_ssize_t count
    cdef uint64_t seed

    cdef Py_ssize_t find(self, Span name) except -2
    cdef Py_ssize_t add(self, Span name) except -1
    cdef bint holds_at(self, Py_ssize_t number, Span name) except -1
    cdef uint32_t code_of(self, Span name) except? 0
    cdef Py_ssize_t slot_of(self, Span name, uint32_t code) except -1
    cdef int grow(self) except -1
