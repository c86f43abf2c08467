"""A problem as presolve and the check hold it. Its *lines* are its rows and then its variables."""

cimport cython
from libc.math cimport INFINITY, fabs, isfinite
from libc.string cimport memcpy

from ..base._arrays cimport (
    as_bytes, as_longs, as_reals, flags, length, longs, new_bytes, new_longs, new_mask, new_reals,
    reals,
)

from ..domain import Cones
from ..errors import InputError


@cython.final
cdef class Table:
    """`Cones` as pointers. Their members must be below `size`."""

    def __init__(self, cones, Py_ssize_t size):
        cdef ndarray kinds = as_bytes(cones.kinds), starts = as_longs(cones.starts)
        cdef ndarray members = as_longs(cones.members), weights = as_reals(cones.weights)
        cdef Py_ssize_t k
        self.cones, self.owners = cones, (kinds, starts, members, weights)
        self.count, self.kinds, self.starts = length(kinds), flags(kinds), longs(starts)
        self.members, self.weights = longs(members), reals(weights)
        if length(starts) != self.count + 1 or not (
            self.starts[self.count] == length(members) == length(weights)
        ):
            raise InputError("the arrays of the cones do not fit each other")
        for k in range(self.count):
            self.present |= 1 << self.kinds[k]
        for k in range(length(members)):
            if not 0 <= self.members[k] < size:
                raise InputError("a cone has a member that does not exist")

    cdef void mark_heads(self, flag* is_head) noexcept:
        """The members that their cones keep nonnegative."""
        cdef int64_t p, first, diagonal
        cdef int k
        for k in range(self.count):
            first = self.starts[k]
            for p in range(first, self.starts[k + 1]):
                is_head[self.members[p]] = self.weights[p] > 0
            is_head[self.members[first]] = self.kinds[k] != HYPERBOLIC
            if self.kinds[k] == ROTATED or self.kinds[k] == EXP:
                is_head[self.members[first + 1]] = True
            p, diagonal = first, 1
            while self.kinds[k] == PSD and p < self.starts[k + 1]:
                is_head[self.members[p]], diagonal = True, diagonal + 1
                p += diagonal


def heads_of(cones, Py_ssize_t size):
    """Which of so many entries are kept nonnegative by their cones."""
    cdef ndarray is_head = new_mask(size)
    cdef Table table = Table(cones, size)
    table.mark_heads(flags(is_head))
    return is_head


@cython.final
cdef class Plain:
    """The fields are those of `Problem`. `table` has all cones, with lines for members.

    `sense` is -1 for a maximization and otherwise 1. To "have both" is to have a limit in a cone.
    """

    def __init__(
        self, c, Sparse A not None, b, rows, variables, Sparse Q, double offset, bint maximize,
        quadratic_rows=None,
    ):
        cdef int m = A.rows, n = A.columns
        cdef int64_t p, line
        self.m, self.n, self.lines, self.memory = m, n, m + n, Arena()
        self.c, self.A, self.b, self.Q = fitting(c, n), A, fitting(b, m), Q
        if Q is not None and (Q.rows != n or Q.columns != n):
            raise InputError(f"Q must have the shape ({n}, {n})")
        self.rows, self.variables, self.quadratic_rows = rows, variables, quadratic_rows
        self.offset, self.maximize, self.sense = offset, maximize, -1 if maximize else 1
        self.lower, self.upper = self.memory.reals(m + n), self.memory.reals(m + n)
        self.take_limits(rows, 0, m)
        self.take_limits(variables, m, n)
        self.table = joined(Table(rows.cones, m), Table(variables.cones, n), m, m + n)
        self.in_cone = self.memory.flags(m + n)
        for p in range(self.table.starts[self.table.count]):
            line = self.table.members[p]
            self.in_cone[line] = True
            if isfinite(self.lower[line]) or isfinite(self.upper[line]):
                self.rows_have_both |= line < m
                self.variables_have_both |= line >= m

    cdef int take_limits(self, domain, int first, int count) except -1:
        cdef ndarray lower = fitting(domain.lower, count), upper = fitting(domain.upper, count)
        cdef int k
        for k in range(count):
            self.lower[first + k], self.upper[first + k] = reals(lower)[k], reals(upper)[k]
            self.limits_cross |= reals(lower)[k] > reals(upper)[k]
        return 0

    @staticmethod
    def of(problem):
        Q = None if problem.Q is None else Sparse.of(problem.Q)
        return Plain(
            problem.c, Sparse.of(problem.A), problem.b, problem.rows, problem.variables, Q,
            problem.offset, problem.maximize, problem.quadratic_rows,
        )

    def altered(self, **changes):
        names = "c", "A", "b", "rows", "variables", "Q", "offset", "maximize", "quadratic_rows"
        return Plain(**{name: getattr(self, name) for name in names} | changes)

    def has(self, int kind):
        return self.table.has(kind)

    @property
    def has_objective(self):
        cdef int j
        for j in range(self.n):
            if reals(self.c)[j] != 0:
                return True
        return self.Q is not None

    @property
    def least_entry(self):
        cdef double least = INFINITY
        cdef int p
        for p in range(self.A.nnz):
            least = min(fabs(self.A.values[p]), least)
        return least

    @property
    def curvature(self):
        """Of the quadratic rows, or None."""
        if self._curvature is None and self.quadratic_rows is not None:
            from .curvature import Curvature

            self._curvature = Curvature(self.quadratic_rows, self.rows)
        return self._curvature


cdef Table joined(Table first, Table second, int shift, int size):
    if not second.count:
        return first
    if first.cones.polynomials is not None or second.cones.polynomials is not None:
        return Table(first.cones.joined(second.cones, shift), size)
    cdef int64_t p, k, before = first.starts[first.count], after = second.starts[second.count]
    cdef ndarray kinds = new_bytes(first.count + second.count), weights = new_reals(before + after)
    cdef ndarray starts = new_longs(length(kinds) + 1), members = new_longs(before + after)
    memcpy(flags(kinds), first.kinds, first.count)
    memcpy(longs(starts), first.starts, (first.count + 1) * sizeof(int64_t))
    memcpy(longs(members), first.members, before * sizeof(int64_t))
    memcpy(reals(weights), first.weights, before * sizeof(double))
    for k in range(second.count):
        flags(kinds)[first.count + k] = second.kinds[k]
        longs(starts)[first.count + k + 1] = before + second.starts[k + 1]
    for p in range(after):
        longs(members)[before + p] = shift + second.members[p]
        reals(weights)[before + p] = second.weights[p]
    return Table(Cones(kinds, starts, members, weights), size)


cdef ndarray fitting(values, Py_ssize_t size):
    cdef ndarray vector = as_reals(values)
    if length(vector) != size:
        raise InputError(f"a vector has {length(vector)} entries where the matrix needs {size}")
    return vector
