from libc.stdint cimport int32_t, uint32_t, uint64_t


cdef struct Span:  # text[start:stop]
    Py_ssize_t start, stop

cdef struct Slot:
    uint64_t opening  # the first bytes of the name, so that a short one is found in one access
    uint32_t code  # its top bit tells if the name goes on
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
    cdef Slot key_of(self, Span name) except *
    cdef Py_ssize_t slot_of(self, Span name, Slot key) except -1
    cdef int grow(self) except -1
