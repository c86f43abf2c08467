"""SDPA does not announce how many entries it lists, so they are counted first."""

from ..text._tokenizer cimport Tokenizer


def count_lines_left(Tokenizer tokens):
    """How many lines with words come after the current one. The cursor stays on its line."""
    cdef Py_ssize_t stop = tokens.stop, line = tokens.line, count = 0
    while tokens.next_line():
        count += 1
    tokens.start = tokens.stop = stop
    tokens.line = line
    return count
