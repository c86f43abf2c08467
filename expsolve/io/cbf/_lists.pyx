"""The two lists of CBF that are not tables of numbers: cones, and the weights of power cones."""

from libc.stdint cimport int64_t

from ..text._tokenizer cimport Tokenizer

import numpy as np

from ..text._tokenizer import quoted


def read_cone_list(Tokenizer tokens, str block, int64_t count, names, unsupported):
    """The next `count` lines of `NAME size` or `@k:NAME size`.

    Returns, per cone: the place of NAME in `names`; k, or -1; the size; the line.
    """
    cdef list spellings = [name.encode() for name in names]
    columns = np.empty((4, tokens.room_for(count, 2)), np.int64)
    cdef int64_t[::1] codes = columns[0], entries = columns[1]
    cdef int64_t[::1] sizes = columns[2], lines = columns[3]
    cdef Py_ssize_t k, first
    for k in range(count):
        tokens.next_entry(block, k, count)
        lines[k] = tokens.line
        tokens.take_word("a cone")
        first = after_prefix(tokens, &entries[k])
        codes[k] = find_name(tokens, first, spellings)
        if codes[k] < 0:
            word = tokens.last_word()
            if word.upper().rpartition(":")[2] in unsupported:
                raise tokens.error(f"the cone {quoted(word)} is not supported")
            raise tokens.error(
                f"unknown cone {quoted(word)} ({block}, cone {k + 1} of {count}); "
                f"the cones are {', '.join(names)}"
            )
        sizes[k] = tokens.integer("the size of the cone")
        tokens.end_line()
    return tuple(columns)


def read_weight_list(Tokenizer tokens, str block, int64_t count, int64_t total):
    """`count` entries, each a length and then so many weights. Returns both, joined."""
    cdef Py_ssize_t header = tokens.line, k, _, filled = 0
    lists = np.empty(tokens.room_for(count, 1), np.int64), np.empty(tokens.room_for(total, 1))
    cdef int64_t[::1] lengths = lists[0]
    cdef double[::1] weights = lists[1]
    for k in range(count):
        tokens.next_entry(block, k, count)
        lengths[k] = tokens.integer("the number of weights")
        tokens.end_line()
        if lengths[k] == 0:
            raise tokens.error("a power cone needs at least one weight")
        if lengths[k] > total - filled:
            raise tokens.error(f"{block} declares {total} weights in all, but lists more")
        for _ in range(lengths[k]):
            tokens.next_entry(block, k, count)
            weights[filled] = tokens.real("a weight")
            tokens.end_line()
            if weights[filled] <= 0:
                raise tokens.error(f"a weight must be positive, not {weights[filled]:g}")
            filled += 1
    if filled < total:
        raise tokens.error(f"{block} declares {total} weights in all, but lists {filled}", header)
    return lists


cdef Py_ssize_t after_prefix(Tokenizer tokens, int64_t* entry) noexcept:
    """Where the last word goes on after `@k:`. Sets `entry` to k, or to -1 without that prefix."""
    cdef Py_ssize_t at
    entry[0] = -1
    if tokens.text[tokens.start] == c"@":
        for at in range(tokens.start + 1, tokens.stop):
            if tokens.text[at] == c":":
                entry[0] = tokens.digits_value(tokens.start + 1, at)
                return at + 1 if entry[0] >= 0 else tokens.start
    return tokens.start


cdef Py_ssize_t find_name(Tokenizer tokens, Py_ssize_t first, list spellings) except -2:
    """Which spelling the last word has from `first` on, in either case, or -1."""
    cdef Py_ssize_t code, at, length = tokens.stop - first
    cdef bytes spelling
    for code, spelling in enumerate(spellings):
        if len(spelling) == length:
            for at in range(length):
                if upper(tokens.text[first + at]) != <unsigned char>spelling[at]:
                    break
            else:
                return code
    return -1


cdef inline unsigned char upper(unsigned char letter) noexcept:
    return letter - (c"a" - c"A") if c"a" <= letter <= c"z" else letter
