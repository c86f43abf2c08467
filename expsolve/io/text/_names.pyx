"""A hash table of the names in a text, which makes no Python object until it is asked to."""

cimport cython
from libc.string cimport memcmp

import os

import numpy as np

SPAN = np.dtype([("start", np.intp), ("stop", np.intp)])
SLOT = np.dtype([("opening", np.uint64), ("code", np.uint32), ("number", np.int32)])
cdef uint32_t LONG = 0x80000000U


@cython.final
cdef class NameTable:
    """Numbers the names from 0, in the order in which they are added. No name is empty."""

    def __init__(self, bytes text):
        self.text = text
        self.spans = np.empty(0, SPAN)
        self.slots = np.empty(0, SLOT)
        self.seed = int.from_bytes(os.urandom(8))  # so that no file always collides
        self.grow()

    def __len__(self):
        return self.count

    def decoded(self):
        cdef const char* text = <const char*>&self.text[0]
        cdef Py_ssize_t k
        return [text[self.spans[k].start:self.spans[k].stop].decode() for k in range(self.count)]

    cdef Py_ssize_t find(self, Span name) except -2:
        """The number of the name, or -1."""
        return self.slots[self.slot_of(name, self.key_of(name))].number

    cdef Py_ssize_t add(self, Span name) except -1:
        """The number of the name, which is the next one unless the name is known."""
        if self.count == self.spans.shape[0]:
            self.grow()
        cdef Slot key = self.key_of(name)
        cdef Py_ssize_t at = self.slot_of(name, key)
        if self.slots[at].number < 0:
            self.slots[at] = key
            self.spans[self.count] = name
            self.count += 1
        return self.slots[at].number

    cdef bint holds_at(self, Py_ssize_t number, Span name) except -1:
        cdef Span held = self.spans[number]
        cdef Py_ssize_t length = name.stop - name.start
        return held.stop - held.start == length and not memcmp(
            &self.text[held.start], &self.text[name.start], length
        )

    cdef Slot key_of(self, Span name) except *:
        """The slot's content, were the name added now. No name holds a zero byte."""
        cdef uint64_t code = self.seed, opening = 0
        cdef Py_ssize_t at, cut = min(name.stop, name.start + 8)
        for at in range(name.start, cut):
            opening = opening << 8 | self.text[at]
        for at in range(name.start, name.stop):
            code = (code ^ self.text[at]) * 0x9E3779B97F4A7C15ULL
        code = ((code ^ code >> 32) * 0x9E3779B97F4A7C15ULL) >> 33
        return Slot(opening, code | (LONG if cut < name.stop else 0), self.count)

    cdef Py_ssize_t slot_of(self, Span name, Slot key) except -1:
        """The slot that holds the name, or else the empty one where it belongs."""
        cdef Py_ssize_t mask = self.slots.shape[0] - 1, at = key.code & mask
        cdef Slot* slot
        while self.slots[at].number >= 0:
            slot = &self.slots[at]
            if slot.code == key.code and slot.opening == key.opening:
                if not key.code & LONG or self.holds_at(slot.number, name):
                    break
            at = (at + 1) & mask
        return at

    cdef int grow(self) except -1:
        """Double the room, and keep half of the slots empty."""
        cdef Py_ssize_t k, room = max(2 * self.count, 64)
        cdef Slot[::1] old = self.slots
        cdef Span[::1] spans = np.empty(room, SPAN)
        spans[:self.count] = self.spans
        self.spans = spans
        self.slots = np.full(8 * room, -1, np.int32).view(SLOT)
        for k in range(old.shape[0]):
            if old[k].number >= 0:
                self.slots[self.slot_of(spans[old[k].number], old[k])] = old[k]
        return 0
