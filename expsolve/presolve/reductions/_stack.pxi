# The record of the reductions, which is played backwards over an answer.
#
# An undo goes by the signs of multipliers, never by which limits are active. It keeps the dual
# residuals and does not lower the dual objective, so an inexact answer stays as good as it was.

cdef struct Answer:
    double* x  # by line; those of rows are not used
    double* multiplier  # by line: y, then the part of s that belongs to limits
    bint ray


cdef struct Term:
    int line
    double value


ctypedef void (*Undo)(Step*, Term*, Answer*) noexcept


cdef struct Step:
    Undo undo
    int line, other
    int count  # of its terms
    double factor, constant
    double limit[2]


@cython.final
cdef class Stack:
    cdef Step* steps
    cdef Term* terms
    cdef Py_ssize_t step_count, step_capacity, term_count, term_capacity

    def __dealloc__(self):
        PyMem_Free(self.steps)
        PyMem_Free(self.terms)

    cdef Step* push(self, Undo undo, int line) except NULL:
        """A step for the caller to fill in, before the next is pushed."""
        if self.step_count == self.step_capacity:
            self.step_capacity = 2 * self.step_capacity + 64
            self.steps = <Step*>resized(self.steps, self.step_capacity * sizeof(Step))
        cdef Step* step = self.steps + self.step_count
        self.step_count += 1
        step.undo, step.line, step.count = undo, line, 0
        return step

    cdef int add_term(self, int line, double value) except -1:
        if self.term_count == self.term_capacity:
            self.term_capacity = 2 * self.term_capacity + 256
            self.terms = <Term*>resized(self.terms, self.term_capacity * sizeof(Term))
        self.terms[self.term_count] = Term(line, value)
        self.term_count += 1
        self.steps[self.step_count - 1].count += 1
        return 0

    cdef int add_line(self, Matrix matrix, int k, Entry* without) except -1:
        cdef int way = ROW if k < matrix.rows else COLUMN
        cdef Entry* entry = matrix.first(k)
        while entry:
            if entry != without:
                self.add_term(entry.line[1 - way], entry.value)
            entry = matrix.after(entry, way)
        return 0

    def undo(self, double[::1] x, double[::1] multipliers, bint ray):
        """Complete both vectors, which have an entry for each line, in place."""
        cdef Answer answer = Answer(&x[0], &multipliers[0], ray)
        cdef Term* terms = self.terms + self.term_count
        cdef Py_ssize_t k
        for k in reversed(range(self.step_count)):
            terms -= self.steps[k].count
            self.steps[k].undo(self.steps + k, terms, &answer)


cdef inline double datum(Answer* answer, double value) noexcept:
    """A constant, cost or limit, as the answer sees it: to a ray, finite ones are zero."""
    return 0 if answer.ray and isfinite(value) else value


cdef inline double within_limits(Step* step, Answer* answer, double value) noexcept:
    return min(max(value, datum(answer, step.limit[LOWER])), datum(answer, step.limit[UPPER]))


cdef inline double dot(Step* step, Term* terms, double* vector) noexcept:
    cdef double total = 0
    cdef int p
    for p in range(step.count):
        total += terms[p].value * vector[terms[p].line]
    return total
