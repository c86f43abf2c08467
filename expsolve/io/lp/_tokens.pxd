from ..named._scanner cimport Scanner
from ..text._names cimport Span


cdef enum Token:
    NOTHING  # the text has ended
    SECTION
    LABEL
    NAME
    NUMBER
    PLUS
    MINUS
    LESS
    GREATER
    EQUAL
    ARROW
    COLON
    OPEN
    CLOSE
    SLASH
    TIMES
    POWER


cdef class Tokens(Scanner):
    cdef Token token
    cdef Span span  # a label's is without its colon
    cdef double value  # of a number
    cdef bint opens_line
    cdef bint in_list  # of names, with no signs or relations to tell them from keywords
    cdef readonly Py_ssize_t at  # just after the token
    cdef readonly str section  # that the latest keyword opened

    cpdef int advance(self) except -1
    cdef bint is_word(self, Span span, const char* word) noexcept
    cdef str shown(self)
    cdef unexpected(self, str wanted)

    cdef Py_ssize_t skip_space(self, Py_ssize_t at) noexcept
    cdef Py_ssize_t name_end(self, Py_ssize_t at) noexcept
    cdef Py_ssize_t index_end(self, Py_ssize_t at) noexcept
    cdef bint take_label(self, Py_ssize_t stop) noexcept
    cdef int take_number(self) except -1
    cdef int take_word(self) except -1
    cdef bint take_keyword(self) except -1
    cdef bint is_used_as_name(self, str section) except -1
    cdef int take_symbol(self) except -1
