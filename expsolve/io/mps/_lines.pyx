"""The lines of an MPS file, and their fields in free or in fixed form."""

from libc.math cimport INFINITY, isfinite, isnan
from libc.string cimport memchr

from ..text._numbers cimport parse_real

from ..text._tokenizer import why_not_real

# The field that each column of a fixed line belongs to. Later columns hold card numbers.
cdef bytes LAYOUT = b" 11 22222222  33333333  444444444444   55555555  666666666666".ljust(72)
cdef dict INFINITIES = {
    sign + word: -INFINITY if sign == "-" else INFINITY
    for sign in ("", "+", "-")
    for word in ("inf", "infinity")
}


cdef class Lines(Scanner):
    """A cursor that passes over comments and blank lines."""

    def __init__(self, bytes text, str file, bint fixed):
        super().__init__(text, file)
        self.fixed = fixed
        self.taken = True

    def next_line(self):
        """The next line without its trailing blanks, or "" at the end of the text."""
        if not self.peek():
            return ""
        self.taken = True
        return self.decoded(self.current)

    cdef bint peek(self) except -1:
        """Make `current` the first line not yet taken, and tell if there is one."""
        cdef Py_ssize_t start, stop
        cdef const unsigned char* end
        while self.taken:
            start = self.following
            if start >= self.size:
                return False
            end = <const unsigned char*>memchr(&self.text[start], c"\n", self.size - start)
            stop = self.size if end == NULL else end - &self.text[0]
            self.following = stop + 1
            while start < stop and is_blank(self.text[stop - 1]):
                stop -= 1
            self.current = Span(start, stop)
            self.line += 1
            self.taken = start == stop or self.text[start] in b"*$"
        return True

    cdef bint next_fields(self) except -1:
        """Split the next line into its `count` nonblank `fields`, unless the section ends."""
        if not self.peek() or not is_blank(self.text[self.current.start]):
            return False
        self.taken = True
        self.count = 0
        if self.fixed:
            self.split_fixed()
        else:
            self.split_free()
        return True

    cdef int split_free(self) except -1:
        cdef Py_ssize_t start, at = self.current.start, stop = self.current.stop
        while self.count < MOST_FIELDS:
            while at < stop and is_blank(self.text[at]):
                at += 1
            if at == stop:
                break
            start = at
            while at < stop and not is_blank(self.text[at]):
                at += 1
            self.fields[self.count] = Span(start, at)
            self.count += 1
        return 0

    cdef int split_fixed(self) except -1:
        cdef const char* layout = LAYOUT
        cdef Py_ssize_t at, column = -1, width = len(LAYOUT)
        cdef char field = 0
        for at in range(self.current.start, self.current.stop):
            column += self.text[at] & 0xC0 != 0x80  # a character may take several bytes
            if column == width:
                break
            if is_blank(self.text[at]):
                continue
            if self.count >= 2 and layout[column] != field and self.is_comment_mark(at):
                break
            if layout[column] == c" ":
                raise self.error(f"column {column + 1} lies outside the fields of fixed MPS")
            if layout[column] != field:
                field = layout[column]
                self.fields[self.count].start = at
                self.count += 1
            self.fields[self.count - 1].stop = at + 1
        if self.count == 0:
            raise self.error("the line has nothing in the fields of fixed MPS")
        return 0

    cdef bint is_comment_mark(self, Py_ssize_t at) except -1:
        """Whether a `$` or `*` stands by itself here, with words after it."""
        return (
            self.text[at] in b"$*"
            and at + 1 < self.current.stop
            and is_blank(self.text[at - 1])
            and is_blank(self.text[at + 1])
            and not is_blank(self.text[at + 2])
        )

    cdef double number(self, int field) except? -1:
        """The value of a field, or NaN if it has none."""
        cdef Span span = self.fields[field]
        return parse_real(&self.text[span.start], span.stop - span.start)

    cdef double coefficient(self, int field) except? -1:
        cdef double value = self.number(field)
        if not isfinite(value):
            raise self.error(why_not_real(self.decoded(self.fields[field]), "a coefficient"))
        return value

    cdef double limit(self, int field) except? -1:
        """The value of a field that may be infinite."""
        cdef double value = self.number(field)
        if not isnan(value):
            return value
        word = self.decoded(self.fields[field])
        if word.lower() not in INFINITIES:
            raise self.error(why_not_real(word, "a limit"))
        return INFINITIES[word.lower()]


cdef inline bint is_blank(unsigned char letter) noexcept:
    return letter <= c" " and (letter == c" " or c"\t" <= letter <= c"\f")
