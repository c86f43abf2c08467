"""The tokens of an LP file. The zero byte that ends every `bytes` stops each scan."""

from libc.math cimport INFINITY, isnan

from ..text._numbers cimport parse_real

from string import ascii_letters, digits

from ..text._tokenizer import quoted, why_not_real
from .keywords import KEYWORD

cdef enum:
    BLANK = 1
    DIGIT = 2
    IN_NAME = 4
    IN_INDEX = 8  # between the square brackets of a name
    IN_KEYWORD = 16

cdef unsigned char[256] CLASSES


cdef classify(letters, unsigned char mark):
    for letter in letters:
        CLASSES[letter] |= mark


classify(b" \t\f\v", BLANK)
classify(digits.encode(), DIGIT | IN_NAME | IN_INDEX)
classify(ascii_letters.encode() + b".", IN_KEYWORD | IN_NAME | IN_INDEX)
classify(b"!\"#$%&(),;?@_`'{}|~/" + bytes(range(128, 256)), IN_NAME | IN_INDEX)
classify(b"+-:[]", IN_INDEX)


cdef class Tokens(Scanner):
    """A cursor that stands on one token, and passes over comments."""

    def __init__(self, bytes text, str file):
        super().__init__(text, file)
        self.line = 1
        self.section = ""

    cpdef int advance(self) except -1:
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t line = self.line, at = self.skip_space(self.at)
        self.opens_line = self.line > line or self.at == 0
        self.span.start = at
        if CLASSES[text[at]] & DIGIT or text[at] == c".":
            if not (self.opens_line and self.take_label(self.name_end(at))):
                self.take_number()
        elif CLASSES[text[at]] & IN_NAME and not (text[at] == c"/" and self.token == CLOSE):
            self.take_word()
        else:
            self.take_symbol()
        return 0

    cdef bint is_word(self, Span span, const char* word) noexcept:
        """In either case. `word` is in lower case."""
        cdef Py_ssize_t k, length = span.stop - span.start
        for k in range(length):
            if self.text[span.start + k] | 32 != word[k]:
                return False
        return word[length] == 0

    cdef str shown(self):
        return quoted(self.decoded(self.span) + ":" * (self.token == LABEL))

    cdef unexpected(self, str wanted):
        if self.token == NOTHING:
            return self.error(f"expected {wanted}, but the file ends, so it may be cut short")
        return self.error(f"expected {wanted}, found {self.shown()}")

    cdef Py_ssize_t skip_space(self, Py_ssize_t at) noexcept:
        cdef const unsigned char* text = &self.text[0]
        while True:
            if CLASSES[text[at]] & BLANK:
                at += 1
            elif text[at] == c"\n":
                at += 1
                self.line += at < self.size
            elif text[at] == c"\\":
                while at < self.size and text[at] != c"\n":
                    at += 1
            else:
                return at

    cdef Py_ssize_t name_end(self, Py_ssize_t at) noexcept:
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t stop
        while True:
            while CLASSES[text[at]] & IN_NAME:
                at += 1
            stop = self.index_end(at) if text[at] == c"[" else at
            if stop == at:
                return at
            at = stop

    cdef Py_ssize_t index_end(self, Py_ssize_t at) noexcept:
        """After the `]` that matches this `[`, or here if they are no part of a name."""
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t stop = at + 1, depth = 1
        while depth and CLASSES[text[stop]] & IN_INDEX:
            depth += (text[stop] == c"[") - (text[stop] == c"]")
            stop += 1
        return at if depth else stop

    cdef bint take_label(self, Py_ssize_t stop) noexcept:
        """Take the word that ends at `stop` if a colon follows it on its line."""
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t at = stop
        while CLASSES[text[at]] & BLANK:
            at += 1
        if text[at] != c":":
            return False
        self.token, self.span.stop, self.at = LABEL, stop, at + 1
        return True

    cdef int take_number(self) except -1:
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t start = self.span.start, at = start, digit
        while CLASSES[text[at]] & DIGIT or text[at] == c".":
            at += 1
        if text[at] in b"eE":
            digit = at + 1 + (text[at + 1] in b"+-")
            while CLASSES[text[digit]] & DIGIT:
                digit += 1
                at = digit
        # These could open a name, but after a digit they are a fraction, or the end of a statement.
        if text[at] in b",/;":
            at = self.name_end(at)
        self.token, self.span.stop, self.at = NUMBER, at, at
        self.value = parse_real(text + start, at - start)
        if isnan(self.value):
            raise self.error(why_not_real(self.decoded(self.span), "a coefficient or limit"))
        return 0

    cdef int take_word(self) except -1:
        cdef Py_ssize_t stop = self.name_end(self.span.start)
        if self.take_label(stop):
            return 0
        self.token, self.span.stop, self.at = NAME, stop, stop
        if self.is_word(self.span, b"inf") or self.is_word(self.span, b"infinity"):
            self.token, self.value = NUMBER, INFINITY
        elif self.is_word(self.span, b"nan"):
            raise self.error(f"expected a name or a number, found {self.shown()}")
        elif self.opens_line:
            self.take_keyword()
        return 0

    cdef bint take_keyword(self) except -1:
        cdef Py_ssize_t at, stop
        for at in range(self.span.start, self.span.stop):
            if not CLASSES[self.text[at]] & IN_KEYWORD:
                return False
        found = KEYWORD.match(self.text.base, self.span.start)
        if found is None:
            return False
        stop = found.end()
        if self.text[stop - 1] != c":" and self.name_end(stop) > stop:
            return False
        if stop == self.span.stop and self.is_used_as_name(found.lastgroup):
            return False
        self.line += found.group().count(b"\n")
        self.token, self.section, self.span.stop, self.at = SECTION, found.lastgroup, stop, stop
        return True

    cdef bint is_used_as_name(self, str section) except -1:
        """Whether a word that could open the section is a variable, to judge by what follows."""
        cdef const unsigned char* text = &self.text[0]
        cdef Py_ssize_t line = self.line, at = self.skip_space(self.at)
        cdef bint alone = self.line > line
        self.line = line
        if not self.section or at == self.size:
            return False
        if self.in_list:
            if self.columns.find(self.span) < 0:
                return False
            if text[self.span.start - 1] == c"\n":
                cause = f"{self.shown()} is read as the variable of that name, not as a keyword"
                self.doubt(cause, [line])
            return True
        if alone:
            return False
        if text[at] in b"<=>*^" or self.is_word(Span(at, self.name_end(at)), b"free"):
            return True
        if section == "rows":
            return text[at] in b"+-" and self.section not in ("minimize", "maximize")
        if section == "bounds":
            return text[at] in b"+-" and self.columns.find(self.span) >= 0
        return text[at] in b"+-"

    cdef int take_symbol(self) except -1:
        cdef const unsigned char* text = &self.text[0] + self.span.start
        cdef Py_ssize_t length = 1
        if self.span.start == self.size:
            self.token, length = NOTHING, 0
        elif text[0] == c"+":
            self.token = PLUS
        elif text[0] == c"-":
            length += text[1] == c">"
            self.token = MINUS if length == 1 else ARROW
        elif text[0] == c"<" and text[1] == c"-" and text[2] == c">":
            self.token, length = ARROW, 3
        elif text[0] in b"<>":
            self.token = LESS if text[0] == c"<" else GREATER
            length += text[1] == c"="
        elif text[0] == c"=":
            self.token = LESS if text[1] == c"<" else GREATER if text[1] == c">" else EQUAL
            length += text[1] in b"<=>"
        elif text[0] in b"[]":
            self.token = OPEN if text[0] == c"[" else CLOSE
        elif text[0] in b"*^":
            self.token = TIMES if text[0] == c"*" else POWER
        elif text[0] in b":/":
            self.token = COLON if text[0] == c":" else SLASH
        else:
            raise self.error(f"the character {quoted(chr(text[0]))} has no place in an LP file")
        self.at = self.span.stop = self.span.start + length
        return 0
