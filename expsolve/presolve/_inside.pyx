"""Moves a point by about its error, to where every function of the model can be evaluated."""

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from ..base._arrays cimport Arena, copied, flag, reals
from ..check._entrywise cimport rounding
from ..check._plain cimport EXP, POWER, ROTATED, Plain, Table, fitting
from ..linalg._sparse cimport Sparse

cdef int MOST_SWEEPS = 40
cdef double TINY = 1e-150


cdef inline double clipped(double value, double lower, double upper) noexcept:
    return min(max(value, lower), upper)


@cython.final
cdef class Inside:
    """A limit on one variable holds exactly, be it stated as a row; so do the signs in cones."""

    cdef Plain problem
    cdef Sparse A
    cdef Arena memory
    cdef flag* is_head  # of each line
    cdef int* signed_rows  # that must not be negative
    cdef int count
    cdef double* lower
    cdef double* upper
    cdef double* least  # of each row

    def __init__(self, Plain problem not None):
        cdef int i
        self.problem, self.A, self.memory = problem, problem.A, Arena()
        self.is_head, self.least = self.memory.flags(problem.lines), self.memory.reals(problem.m)
        problem.table.mark_heads(self.is_head)
        self.find_limits()
        bases = self.bases_of_powers()
        self.signed_rows = self.memory.ints(problem.m)
        for i in range(problem.m):
            self.signed_rows[self.count] = i
            self.count += self.is_head[i] and self.A.count(i) > 0 or bool(bases) and i in bases

    cdef int find_limits(self) except -1:
        cdef Plain problem = self.problem
        cdef const double* own_lower = problem.lower + problem.m
        cdef const double* own_upper = problem.upper + problem.m
        cdef flag* is_curved = self.memory.flags(problem.m)
        cdef double one, other, entry
        cdef int i, j
        if problem.quadratic_rows is not None:
            for i in problem.quadratic_rows.rows:
                is_curved[i] = True
        self.lower, self.upper = self.memory.reals(problem.n), self.memory.reals(problem.n)
        for j in range(problem.n):
            self.lower[j], self.upper[j] = own_lower[j], own_upper[j]
        for i in range(problem.m):
            if self.A.count(i) == 1 and not is_curved[i]:
                j, entry = self.A.at[self.A.starts[i]], self.A.values[self.A.starts[i]]
                one = max(problem.lower[i], 0) if self.is_head[i] else problem.lower[i]
                one = (one - reals(problem.b)[i]) / entry + 0.0
                other = (problem.upper[i] - reals(problem.b)[i]) / entry + 0.0
                self.lower[j] = max(self.lower[j], min(one, other))
                self.upper[j] = min(self.upper[j], max(one, other))
        for j in range(problem.n):  # the variable's own, should they cross by a hair
            self.lower[j] = clipped(self.lower[j], own_lower[j], own_upper[j])
            self.upper[j] = clipped(self.upper[j], own_lower[j], own_upper[j])
        return 0

    cdef set bases_of_powers(self):
        """Sums that are held nonnegative and also are the tail of a cone, as v is in `v ** 1.5`."""
        cdef Plain problem = self.problem
        cdef Table table = problem.table
        cdef int i, k
        tails = set()
        for k in range(table.count if table.has(POWER) or table.has(ROTATED) else 0):
            i = table.members[table.starts[k + 1] - 1]
            if table.kinds[k] in (POWER, ROTATED) and table.starts[k + 1] - table.starts[k] == 3:
                if i < problem.m and self.A.count(i) > 1:
                    tails.add(self.pattern_of(i))
        return {
            i
            for i in range(problem.m if tails else 0)
            if problem.lower[i] == 0 < problem.upper[i] and self.pattern_of(i) in tails
        }

    cdef int64_t pattern_of(self, int i) noexcept:
        """A number that is the same for rows with the same columns, and 0 for all but sums."""
        cdef int64_t p, total = 0
        for p in range(self.A.starts[i], self.A.starts[i + 1] if self.A.count(i) > 1 else 0):
            total += (<int64_t>self.A.at[p] + 1) * (self.A.at[p] + 1)
        return total

    def nearest(self, given):
        """A head that is negative is mirrored, since a quotient needs it above zero."""
        cdef int j, sweep, n = self.problem.n
        memset(self.least, 0, self.problem.m * sizeof(double))
        moved = copied(reals(fitting(given, n)), n)
        cdef double* x = reals(moved)
        cdef bint changed
        for j in range(self.count):  # before its limit would put a lone variable at zero
            if self.A.count(self.signed_rows[j]) == 1:
                self.mirror(self.signed_rows[j], x, 1)
        for j in range(n):
            x[j] = fabs(x[j]) if self.is_head[self.problem.m + j] else x[j]
            x[j] = clipped(x[j], self.lower[j], self.upper[j])
        for sweep in range(MOST_SWEEPS):
            self.find_least_divisors(x)
            changed = False
            for j in range(self.count):
                changed |= self.mirror(self.signed_rows[j], x, 2.0 ** (sweep / 2.0))
            if not changed:
                break
        self.empty_exponentials(x)
        return moved

    cdef inline double weight(self, const double* x, int j) noexcept:
        return fabs(x[j]) + TINY if self.lower[j] < self.upper[j] else 0

    cdef inline (double, double) row_at(self, int i, const double* x) noexcept:
        """Its value, and the size of its terms."""
        cdef double value = 0, terms = 0
        cdef int p
        for p in range(self.A.starts[i], self.A.starts[i + 1]):
            value += self.A.values[p] * x[self.A.at[p]]
            terms += fabs(self.A.values[p] * x[self.A.at[p]])
        return value + reals(self.problem.b)[i], terms

    cdef bint mirror(self, int i, double* x, double eagerness) noexcept:
        """Reflect x in a row that is too small, in the norm that weighs each entry by its size.

        Rows that share variables undo each other's changes, but reflections come to an end if
        there is an interior (Motzkin and Schoenberg). Each sweep aims further above rounding.
        """
        cdef Sparse A = self.A
        cdef double value, terms, share, before, total = 0, squares = 0
        cdef int j, p
        cdef bint changed = False
        value, terms = self.row_at(i, x)
        # A sum must stay nonnegative in whatever order the user adds it up.
        cdef double room = rounding(terms) if A.count(i) > 1 else 0
        cdef double missing = self.least[i] - value + room
        if not missing > 0:
            return False
        for p in range(A.starts[i], A.starts[i + 1]):
            total += fabs(A.values[p]) * self.weight(x, A.at[p])
        for p in range(A.starts[i], A.starts[i + 1]):
            squares += (A.values[p] * self.weight(x, A.at[p]) / total) ** 2
        for p in range(A.starts[i], A.starts[i + 1] if total > 0 else 0):
            j = A.at[p]
            before, share = x[j], (A.values[p] * self.weight(x, j) / total) ** 2 / squares
            x[j] += share * (2 * missing + eagerness * room) / A.values[p]
            x[j] = clipped(x[j], self.lower[j], self.upper[j])
            changed |= x[j] != before
        return changed

    cdef void find_least_divisors(self, const double* x) noexcept:
        """At the tip of a rotated cone, `tail^2 / head` must not be 0 / 0, nor noise over 0."""
        cdef Table table = self.problem.table
        cdef double value, terms, tail
        cdef int64_t k, p
        for k in range(table.count if table.has(ROTATED) else 0):
            if table.kinds[k] != ROTATED or table.members[table.starts[k]] >= self.problem.m:
                continue
            tail = 0
            for p in range(table.starts[k] + 2, table.starts[k + 1]):
                value, terms = self.row_at(table.members[p], x)
                tail = max(tail, fabs(value) + rounding(terms))
            for p in range(table.starts[k], table.starts[k] + 2):
                value, terms = self.row_at(table.members[p], x)
                self.least[table.members[p]] = tail + TINY if value <= sqrt(TINY) * tail else 0

    cdef void empty_exponentials(self, double* x) noexcept:
        """Where x1 is zero x2 must be, or the relative entropy is infinite."""
        cdef Table table = self.problem.table
        cdef int j, k, first, second
        for k in range(table.count if table.has(EXP) else 0):
            first = table.members[table.starts[k]]
            if table.kinds[k] != EXP or first >= self.problem.m:
                continue
            second = table.members[table.starts[k] + 1]
            if self.A.count(second) == 1 and self.row_at(first, x)[0] <= 0:
                j = self.A.at[self.A.starts[second]]
                x[j] = -reals(self.problem.b)[second] / self.A.values[self.A.starts[second]] + 0.0
                x[j] = clipped(x[j], self.lower[j], self.upper[j])
