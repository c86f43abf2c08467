"""Writes a problem's limits and cones as the rows of the standard form."""

cimport cython
from libc.math cimport INFINITY, M_E, M_SQRT2
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ..base._arrays cimport (
    Arena, flags, ints, longs, new_bytes, new_ints, new_longs, new_reals, reals,
)
from ..check._plain cimport EXP_DUAL, POWER_DUAL, PSD, Plain, Table, fitting
from ..linalg._sparse cimport Sparse, blank_matrix

from ..check.vectors import Vectors
from ..domain import Cones
from .form import StandardForm


@cython.final
cdef class Standardization:
    """Row k of `form` is `multiples[k]` times the line `sources[k]`, less a limit."""

    cdef readonly object form
    cdef Plain problem
    cdef Arena memory
    cdef int* sources
    cdef double* multiples
    cdef double* constants
    cdef int count, equalities, linear

    def __init__(self, Plain problem not None):
        cdef const double* lower = problem.lower
        cdef const double* upper = problem.upper
        cdef Py_ssize_t i, most = 2 * problem.lines + problem.table.starts[problem.table.count]
        cdef Arena scratch = Arena()
        self.problem, self.memory = problem, Arena()
        self.sources, self.multiples = self.memory.ints(most), self.memory.reals(most)
        self.constants = scratch.reals(most)
        for i in range(problem.lines):
            if lower[i] == upper[i]:
                self.append(i, 1, lower[i])
        self.equalities = self.count
        for i in range(problem.lines):
            if lower[i] != upper[i] and lower[i] > -INFINITY:
                self.append(i, 1, lower[i])
        for i in range(problem.lines):
            if lower[i] != upper[i] and upper[i] < INFINITY:
                self.append(i, -1, upper[i])
        self.linear = self.count
        cones = self.append_cones(problem.table)

        cdef ndarray c = new_reals(problem.n), h = new_reals(self.count)
        for i in range(problem.n):
            reals(c)[i] = problem.sense * reals(problem.c)[i]
        for i in range(self.count):
            reals(h)[i] = self.constants[i]
        P = problem.Q
        if P is not None and problem.maximize:
            P = P.with_data(-P.data)
        self.form = StandardForm(
            P, c, self.matrix(), h, problem.sense * problem.offset, self.equalities,
            self.linear - self.equalities, cones,
        )

    cdef inline void append(self, int line, double multiple, double limit) noexcept:
        cdef double constant = reals(self.problem.b)[line] if line < self.problem.m else 0
        self.sources[self.count], self.multiples[self.count] = line, multiple
        self.constants[self.count] = multiple * (constant - limit)
        self.count += 1

    cdef object append_cones(self, Table table):
        """Sorted by kind, with members reordered and multiplied to make dual cones primal."""
        if not table.count:
            return table.cones
        cdef int64_t p, at, size = table.starts[table.count]
        cdef ndarray kinds = new_bytes(table.count), starts = new_longs(table.count + 1)
        cdef ndarray members = new_longs(size), weights = new_reals(size)
        cdef ndarray order = new_ints(table.count)
        cdef int k, kind, done = 0
        for kind in range(PSD + 1):
            for k in range(table.count if table.has(kind) or table.has(kind + 1) else 0):
                if table.kinds[k] - (table.kinds[k] in (EXP_DUAL, POWER_DUAL)) != kind:
                    continue
                at = longs(starts)[done]
                self.append_cone(table, k)
                for p in range(table.starts[k + 1] - table.starts[k]):
                    longs(members)[at + p] = self.sources[self.linear + at + p]
                    reals(weights)[at + p] = table.weights[table.starts[k] + p]
                flags(kinds)[done], ints(order)[done] = kind, k
                done += 1
                longs(starts)[done] = self.count - self.linear
        polynomials = table.cones.polynomials
        return Cones(
            kinds, starts, members, weights, None if polynomials is None else polynomials[order]
        )

    cdef void append_cone(self, Table table, int k) noexcept:
        cdef const int64_t* members = table.members + table.starts[k]
        cdef const double* weights = table.weights + table.starts[k]
        cdef int64_t p, row = 0
        cdef bint off_diagonal
        if table.kinds[k] == EXP_DUAL:  # (u, v, w) becomes (e u, -w, -v)
            self.append(members[0], M_E, 0)
            self.append(members[2], -1, 0)
            self.append(members[1], -1, 0)
        elif table.kinds[k] == POWER_DUAL:  # (u, v, w) becomes (u / a, v / b, w)
            for p in range(3):
                self.append(members[p], (weights[0] + weights[1]) / weights[p] if p < 2 else 1, 0)
        else:  # a matrix is packed so that inner products are those of the matrices
            for p in range(table.starts[k + 1] - table.starts[k]):
                off_diagonal = p != row * (row + 3) // 2
                row += not off_diagonal
                self.append(members[p], M_SQRT2 if off_diagonal and table.kinds[k] == PSD else 1, 0)

    cdef Sparse matrix(self):
        cdef Sparse A = self.problem.A
        cdef ndarray indptr = new_ints(self.count + 1)
        cdef int k, i, p
        cdef int64_t at = 0
        for k in range(self.count):
            at += A.count(self.sources[k]) if self.sources[k] < A.rows else 1
            ints(indptr)[k + 1] = at if at < 1LL << 31 else -1
        cdef Sparse G = blank_matrix(indptr, A.columns)
        for k in range(self.count):
            i, at = self.sources[k], G.starts[k]
            if i >= A.rows:
                G.at[at], G.values[at] = i - A.rows, -self.multiples[k]
                continue
            for p in range(A.count(i)):
                G.at[at + p] = A.at[A.starts[i] + p]
                G.values[at + p] = -self.multiples[k] * A.values[A.starts[i] + p]
        return G

    def forward(self, answer):
        """The x and z of an answer. A multiplier goes to the limit that its sign presses on."""
        cdef int k, i, m = self.problem.m, n = self.problem.n
        cdef ndarray y = fitting(answer.y, m), s = fitting(answer.s, n), z = new_reals(self.count)
        cdef ndarray s_cone = s if answer.s_cone is None else fitting(answer.s_cone, n)
        cdef double own
        for k in range(self.count):
            i = self.sources[k]
            own = reals(y)[i] if i < m else reals(s_cone if k >= self.linear else s)[i - m]
            if i >= m and k < self.linear and s_cone is not s:
                own -= reals(s_cone)[i - m]
            own /= self.multiples[k]
            reals(z)[k] = max(own, 0) if self.equalities <= k < self.linear else own
        return answer.x, z

    def undo(self, x, given):
        """The multipliers have the signs of minimization."""
        cdef int k, i, m = self.problem.m, n = self.problem.n
        cdef ndarray z = fitting(given, self.count), y = new_reals(m), s = new_reals(n)
        cdef ndarray s_cone = new_reals(n) if self.problem.variables_have_both else None
        cdef double share
        for k in range(self.count):
            i, share = self.sources[k], self.multiples[k] * reals(z)[k]
            if i < m:
                reals(y)[i] += share
                continue
            reals(s)[i - m] += share
            if s_cone is not None and k >= self.linear:
                reals(s_cone)[i - m] += share
        return Vectors(x, y, s, s_cone, None)
