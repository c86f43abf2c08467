"""Words, whole numbers and reals from lines of text, one at a time or as whole tables.

Each `what` names the thing expected, with its article, for the message if it is not there.
"""

cimport cython
from libc.math cimport isfinite
from libc.stdint cimport int64_t

from ._numbers cimport parse_real

import re
from collections import namedtuple

import numpy as np

from ...errors import InputError

cdef int64_t TOO_LARGE = 1000000000000000000LL
cdef Py_ssize_t LONGEST_QUOTE = 40

# indices[j, k] is the j-th whole number of entry k, which stands on lines[k].
Table = namedtuple("Table", ["indices", "values", "lines"])


@cython.final
cdef class Tokenizer:
    """A cursor over UTF-8 text with LF line ends. A word that starts with `comment` ends a line.

    `line` counts from 1. At the end of the text it is the last line.
    """

    def __init__(self, bytes text, str file, bytes comment):
        self.text = text
        self.size = len(text)
        self.file = file
        self.comment = ord(comment)
        self.line = 1

    def error(self, cause, line=None):
        return InputError(cause, self.file, self.line if line is None else int(line))

    cpdef bint next_line(self) except -1:
        """Go to the next line that has a word, and tell if there is one."""
        cdef Py_ssize_t at = self.stop
        cdef bint skipping = self.within_line
        cdef unsigned char letter
        while at < self.size:
            letter = self.text[at]
            if letter == c"\n":
                skipping = False
                self.line += at + 1 < self.size
            elif letter == self.comment:
                skipping = True
            elif not skipping and not is_blank(letter):
                break
            at += 1
        self.start = self.stop = at
        self.within_line = True
        return at < self.size

    cpdef int end_line(self) except -1:
        """Insist that the line has no more words."""
        if self.next_word():
            raise self.error(f"expected the end of the line, found {quoted(self.last_word())}")
        return 0

    cpdef str word(self, str what):
        self.take_word(what)
        return self.last_word()

    cpdef int64_t integer(self, str what) except -1:
        """The next word, as a whole number that is not negative."""
        self.take_word(what)
        cdef Py_ssize_t first = self.start + (self.text[self.start] == c"+")
        cdef int64_t value = self.digits_value(first, self.stop)
        if value < 0:
            raise self.error(why_not_integer(self.last_word(), what))
        return value

    cpdef double real(self, str what) except? -1:
        """The next word, as a finite number."""
        self.take_word(what)
        cdef double value = parse_real(&self.text[self.start], self.stop - self.start)
        if not isfinite(value):
            raise self.error(why_not_real(self.last_word(), what))
        return value

    cpdef Py_ssize_t room_for(self, int64_t count, int words) noexcept:
        """The length of an array for `count` lines of so many words.

        A false count gets no more than the rest of the text could fill, and one to fail on.
        """
        return min(count, (self.size - self.stop) // (2 * words) + 1)

    def table(self, str block, int64_t count, columns, bint valued=True):
        """The next `count` lines: a whole number for each of `columns`, then a real if `valued`."""
        cdef tuple whats = tuple(columns)
        cdef Py_ssize_t j, k, width = len(whats), room = self.room_for(count, width + valued)
        table = Table(
            np.empty((width, room), np.int64), np.empty(room * valued), np.empty(room, np.int64)
        )
        cdef int64_t[:, ::1] indices = table.indices
        cdef double[::1] values = table.values
        cdef int64_t[::1] lines = table.lines
        for k in range(count):
            self.next_entry(block, k, count)
            lines[k] = self.line
            try:
                for j in range(width):
                    indices[j, k] = self.integer(whats[j])
                if valued:
                    values[k] = self.real("a coefficient")
                self.end_line()
            except InputError as error:
                raise self.error(f"{error.cause} ({block}, entry {k + 1} of {count})") from None
        return table

    cdef bint next_word(self) noexcept:
        """Move `start` and `stop` to the next word of this line, and tell if there is one."""
        cdef Py_ssize_t at = self.stop
        while at < self.size and is_blank(self.text[at]):
            at += 1
        self.start = at
        if at < self.size and self.text[at] != self.comment:
            while at < self.size and self.text[at] != c"\n" and not is_blank(self.text[at]):
                at += 1
        self.stop = at
        return self.start < at

    cdef int take_word(self, str what) except -1:
        if not self.next_word():
            ended = "file" if self.stop == self.size else "line"
            raise self.error(f"expected {what}, but the {ended} ends")
        return 0

    cdef int next_entry(self, str block, int64_t done, int64_t count) except -1:
        """Go to the next line of a block that has announced its length."""
        if not self.next_line():
            raise self.error(f"the file ends after {done} of the {count} entries of {block}")
        return 0

    cdef int64_t digits_value(self, Py_ssize_t start, Py_ssize_t stop) noexcept:
        """The value of text[start:stop], or -1 unless that is digits and below 10^18."""
        cdef int64_t value = 0
        cdef Py_ssize_t at
        for at in range(start, stop):
            if not c"0" <= self.text[at] <= c"9" or value >= TOO_LARGE // 10:
                return -1
            value = 10 * value + (self.text[at] - c"0")
        return value if start < stop else -1

    cdef str last_word(self):
        return bytes(self.text[self.start:self.stop]).decode(errors="replace")


cdef inline bint is_blank(unsigned char letter) noexcept:
    return letter == c" " or letter == c"\t" or letter == c"\f" or letter == c"\v"


def quoted(str word):
    """A word for a message: short, and with look-alikes of ASCII characters exposed."""
    return ascii(word if len(word) <= LONGEST_QUOTE else word[:LONGEST_QUOTE] + "...")


cdef str why_not_integer(str word, str what):
    if re.fullmatch(r"-[0-9]+", word):
        return f"{what} cannot be negative, found {quoted(word)}"
    if re.fullmatch(r"\+?[0-9]+", word):
        return f"{quoted(word)} is too large for {what}"
    return f"expected {what} as a whole number, found {quoted(word)}"


def why_not_real(str word, str what):
    if re.fullmatch(r"(?i)[-+]?(nan(\(.*\))?|inf|infinity)", word):
        return f"{what} must be a finite number, found {quoted(word)}"
    if re.fullmatch(r"(?i)[-+]?[0-9.]*,[0-9][0-9,.]*(e[-+]?[0-9]+)?", word):
        return f"{quoted(word)} has a comma: write a decimal point, and no thousands separators"
    cdef bytes letters = word.encode()
    if abs(parse_real(letters, len(letters))) > 0:
        return f"{quoted(word)} is too large for double precision"
    return f"expected {what} as a number, found {quoted(word)}"
