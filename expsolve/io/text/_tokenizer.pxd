from libc.stdint cimport int64_t


cdef class Tokenizer:
    cdef const unsigned char[::1] text
    cdef Py_ssize_t size
    cdef unsigned char comment
    cdef Py_ssize_t start, stop  # the last word taken is text[start:stop]
    cdef bint within_line
    cdef readonly str file
    cdef readonly Py_ssize_t line

    cpdef bint next_line(self) except -1
    cpdef int end_line(self) except -1
    cpdef str word(self, str what)
    cpdef int64_t integer(self, str what) except -1
    cpdef double real(self, str what) except? -1
    cpdef Py_ssize_t room_for(self, int64_t count, int words) noexcept

    cdef bint next_word(self) noexcept
    cdef int take_word(self, str what) except -1
    cdef int next_entry(self, str block, int64_t done, int64_t count) except -1
    cdef int64_t digits_value(self, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef str last_word(self)
