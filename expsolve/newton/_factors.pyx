"""The regularized factors of the reduced matrix."""

from ..base._arrays cimport Arena, copied, flags, ints, length, new_reals, reals
from ..linalg._symbolic cimport Analysis, invert
from ..linalg._vectors cimport copy

cdef double NEW_PIVOT = 1e-13  # for one of the wrong sign, relative to the terms summed to it


cdef class Factors:
    """Supernodal, in doubles. `by_subclass`, there are `factor_values` and `solve_in_place`."""

    def __init__(
        self,
        ReducedMatrix matrix not None,
        Analysis analysis not None,
        LDL ldl not None,
        double inflation,
        shifts,
    ):
        """`shifts` are for the columns that no cone holds, for the equalities, and for those of
        them that are eliminated before one of their columns.
        """
        self.matrix, self.ldl, self.inflation = matrix, ldl, inflation
        self.shifts, self.balanced = new_reals(matrix.size), new_reals(matrix.size)
        if matrix.schur is not None:
            self.cliques = Cliques(ldl, matrix.schur.starts, matrix.members)
        cdef Arena memory = Arena()
        cdef int* places = memory.ints(matrix.size)
        cdef double* balanced = reals(self.balanced)
        cdef int i, p, column
        cdef double column_shift = shifts[0], row_shift = shifts[1], early_shift = shifts[2]
        invert(ints(analysis.permutation), places, matrix.size)
        for i in range(matrix.columns):
            balanced[i] = 0 if flags(matrix.held)[i] else column_shift
        for i in range(matrix.first_row, matrix.first_row + matrix.equalities):
            balanced[i] = row_shift
            for p in range(matrix.lower.starts[i], matrix.lower.starts[i + 1]):
                column = matrix.lower.at[p]
                if column < matrix.columns and places[column] > places[i]:
                    balanced[i] = early_shift

    cdef bint factor(self, double balance) except -1 nogil:
        cdef double* shifts = reals(self.shifts)
        cdef int i
        for i in range(self.matrix.columns):
            shifts[i] = reals(self.balanced)[i] * balance
        for i in range(self.matrix.first_row, self.matrix.first_row + self.matrix.equalities):
            shifts[i] = reals(self.balanced)[i] / balance
        self.matrix.update()
        if self.cliques is not None:
            self.matrix.scale(self.cliques)
        if self.by_subclass:
            return self.factor_otherwise()
        self.ldl.factorizer.load(self.matrix.lower.values)
        if self.cliques is not None:
            self.matrix.schur.add_to(self.cliques)
        return self.ldl.factorizer.factor(shifts, self.inflation, NEW_PIVOT) >= 0

    cdef int solve(self, Point e, Point d) except -1 nogil:
        self.matrix.reduce(e, 0)
        self.substitute(False)
        self.matrix.expand(e, 0, d)
        return 0

    cdef int solve_two(self, Point e, Point d, Point other_e, Point other_d) except -1 nogil:
        self.matrix.reduce(e, 0)
        self.matrix.reduce(other_e, 1)
        self.substitute(True)
        self.matrix.expand(e, 0, d)
        self.matrix.expand(other_e, 1, other_d)
        return 0

    cdef int substitute(self, bint paired) except -1 nogil:
        if not self.by_subclass:
            self.ldl.substitution.solve(self.matrix.rhs, paired)
            return 0
        with gil:
            rhs = copied(self.matrix.rhs, (1 + paired) * self.matrix.size)
            self.solve_in_place(rhs)
            copy(reals(rhs), self.matrix.rhs, length(rhs))
        return 0

    cdef bint factor_otherwise(self) except -1 with gil:
        return self.factor_values(self.inflation)


cdef class Wrapped(Factors):
    """A subclass has `factor_around` and `solve_around`, which build on the `inner` factors."""

    cdef Factors inner

    def __init__(self, Factors inner not None):
        self.inner, self.matrix = inner, inner.matrix
        self.ldl, self.shifts = inner.ldl, inner.shifts

    def factor_inner(self, double balance):
        return self.inner.factor(balance)

    def solve_inner(self, Point e not None, Point d not None):
        self.inner.solve(e, d)

    cdef bint factor(self, double balance) except -1 nogil:
        with gil:
            return self.factor_around(balance)

    cdef int solve(self, Point e, Point d) except -1 nogil:
        with gil:
            self.solve_around(e, d)
        return 0

    cdef int solve_two(self, Point e, Point d, Point other_e, Point other_d) except -1 nogil:
        self.solve(e, d)
        return self.solve(other_e, other_d)
