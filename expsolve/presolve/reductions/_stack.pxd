cimport cython
from libc.math cimport isfinite

from ._matrix cimport LOWER, UPPER, Entry, Matrix


cdef struct Answer:
    double* x  # by line; those of rows are not used
    double* multiplier  # by line: y, then the part of s that belongs to limits
    bint ray


cdef struct Term:
    int line
    double value


ctypedef void (*Undo)(Step*, Term*, Answer*) noexcept nogil


cdef struct Step:
    Undo undo
    Undo redo  # if it moves the multiplier of a line that stays
    int line, other
    int count  # of its terms
    double factor, constant
    double limit[2]


@cython.final
cdef class Stack:
    cdef Step* steps
    cdef Term* terms
    cdef Py_ssize_t step_count, step_capacity, term_count, term_capacity

    cdef Step* push(self, Undo undo, int line) except NULL nogil
    cdef int add_term(self, int line, double value) except -1 nogil
    cdef int add_line(self, Matrix matrix, int k, Entry* without) except -1 nogil
    cdef void undo(self, Answer* answer) noexcept nogil
    cdef void redo(self, double* multipliers) noexcept nogil


cdef inline double datum(Answer* answer, double value) noexcept nogil:
    """A constant, cost or limit, as the answer sees it: to a ray, finite ones are zero."""
    return 0 if answer.ray and isfinite(value) else value


cdef inline double within_limits(Step* step, Answer* answer, double value) noexcept nogil:
    return min(max(value, datum(answer, step.limit[LOWER])), datum(answer, step.limit[UPPER]))


cdef inline double dot(Step* step, Term* terms, double* vector) noexcept nogil:
    cdef double total = 0
    cdef int p
    for p in range(step.count):
        total += terms[p].value * vector[terms[p].line]
    return total
