"""The record of the reductions, which is played backwards over an answer.

An undo goes by the signs of multipliers, never by which limits are active. It keeps the dual
residuals and does not lower the dual objective, so an inexact answer stays as good as it was.
"""

cimport cython
from cpython.mem cimport PyMem_RawFree

from ._matrix cimport COLUMN, ROW, Entry, Matrix, resized


@cython.final
cdef class Stack:
    def __dealloc__(self):
        PyMem_RawFree(self.steps)
        PyMem_RawFree(self.terms)

    cdef Step* push(self, Undo undo, int line) except NULL nogil:
        """A step for the caller to fill in, before the next is pushed."""
        if self.step_count == self.step_capacity:
            self.step_capacity = 2 * self.step_capacity + 64
            self.steps = <Step*>resized(self.steps, self.step_capacity * sizeof(Step))
        cdef Step* step = self.steps + self.step_count
        self.step_count += 1
        step.undo, step.redo, step.line, step.count = undo, NULL, line, 0
        return step

    cdef int add_term(self, int line, double value) except -1 nogil:
        if self.term_count == self.term_capacity:
            self.term_capacity = 2 * self.term_capacity + 256
            self.terms = <Term*>resized(self.terms, self.term_capacity * sizeof(Term))
        self.terms[self.term_count] = Term(line, value)
        self.term_count += 1
        self.steps[self.step_count - 1].count += 1
        return 0

    cdef int add_line(self, Matrix matrix, int k, Entry* without) except -1 nogil:
        cdef int way = ROW if k < matrix.rows else COLUMN
        cdef Entry* entry = matrix.first(k)
        while entry:
            if entry != without:
                self.add_term(entry.line[1 - way], entry.value)
            entry = matrix.after(entry, way)
        return 0

    cdef void undo(self, Answer* answer) noexcept nogil:
        """Complete both vectors in place."""
        cdef Term* terms = self.terms + self.term_count
        cdef Py_ssize_t k
        for k in reversed(range(self.step_count)):
            terms -= self.steps[k].count
            self.steps[k].undo(self.steps + k, terms, answer)

    cdef void redo(self, double* multipliers) noexcept nogil:
        """Take the multipliers the other way, for a warm start."""
        cdef Answer answer = Answer(NULL, multipliers, False)
        cdef Term* terms = self.terms
        cdef Py_ssize_t k
        for k in range(self.step_count):
            if self.steps[k].redo:
                self.steps[k].redo(self.steps + k, terms, &answer)
            terms += self.steps[k].count
