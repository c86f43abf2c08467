"""From arrays to a model, and back."""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ...base._arrays cimport (
    Arena, copied, flags, ints, length, longs, new_bytes, new_ints, new_longs, new_reals, reals,
)
from ...check._plain cimport PSD, Table, fitting
from ...linalg._sparse cimport Sparse, blank_matrix
from ._cones cimport count_heads, note_sign
from ._matrix cimport COLUMN, LOWER, NONE, ROW, UPPER, Entry, Line, Matrix
from ._stack cimport Answer, Stack

from ...check.vectors import Vectors
from ...domain import NO_CONES, Cones, trusted_domain


cdef Model load(Plain problem):
    """The lines are the problem's rows, a row for each variable in a cone, and the columns."""
    cdef Sparse A = problem.A
    cdef Table table = problem.table
    cdef Model model = Model.__new__(Model)
    cdef int i, j, p, rows = problem.m, size = table.starts[table.count]
    model.memory, model.table = Arena(), table
    model.kinds, model.starts, model.members = table.kinds, table.starts, model.memory.longs(size)
    for p in range(size):
        model.members[p] = table.members[p] if table.members[p] < problem.m else rows
        rows += table.members[p] >= problem.m
    cdef Matrix matrix = Matrix(rows, problem.n, 3 * (<int64_t>A.nnz + rows - problem.m))
    for i in range(problem.m):
        for p in range(A.starts[i], A.starts[i + 1]):
            matrix.insert(i, rows + A.at[p], A.values[p])
        load_line(matrix.lines + i, problem, i, reals(problem.b)[i])
    for p in range(size):
        if table.members[p] >= problem.m:
            matrix.insert(model.members[p], rows + table.members[p] - problem.m, 1)
    for j in range(problem.n):
        i = rows + j
        load_line(matrix.lines + i, problem, problem.m + j, problem.sense * reals(problem.c)[j])
        matrix.lines[i].in_quadratic = problem.Q is not None and problem.Q.count(j) > 0

    model.matrix, model.lines, model.stack = matrix, matrix.lines, Stack.__new__(Stack)
    model.has_objective, model.queue = problem.has_objective, model.memory.ints(matrix.end)
    model.least_cost = least_size(reals(problem.c), problem.n)
    for i in range(matrix.end):
        model.revisit(i)
    for p in range(table.count):
        load_cone(model, p)
    return model


cdef double least_size(const double* values, int count) noexcept:
    """Of those that are not zero."""
    cdef double least = INFINITY
    cdef int j
    for j in range(count):
        least = min(least, fabs(values[j]) or INFINITY)
    return least


cdef inline void load_line(Line* line, Plain problem, int k, double constant) noexcept:
    line.limit[LOWER], line.limit[UPPER] = problem.lower[k], problem.upper[k]
    line.constant, line.size = constant, fabs(constant)


cdef void load_cone(Model model, int cone) noexcept:
    cdef int64_t p, first = model.starts[cone]
    cdef int i, kind = model.kinds[cone]
    cdef Entry* entry
    for p in range(first, model.starts[cone + 1]):
        i = model.members[p]
        model.lines[i].cone, model.lines[i].nonnegative = cone, p - first < count_heads(kind)
        entry = model.matrix.first(i)
        while entry:
            model.lines[entry.line[COLUMN]].in_cone = True
            model.lines[entry.line[COLUMN]].in_semidefinite |= kind == PSD
            entry = model.matrix.after(entry, ROW)
        if model.lines[i].nonnegative and model.lines[i].count == 1:
            note_sign(model, i)


cdef object unload(Model model, Plain original):
    cdef Reduced reduced = Reduced.__new__(Reduced)
    reduced.take(model, original)
    return reduced


@cython.final
cdef class Reduced:
    """What is left of a model: `problem`, whose rows and columns are its lines `rows` and
    `columns`. A column of Q leaves only by being fixed, at its value in `fixed`.
    """

    cdef public Plain problem
    cdef public ndarray rows
    cdef readonly bint has_constant_cone
    cdef Plain original
    cdef Stack stack
    cdef ndarray columns, fixed
    cdef int first_column

    cdef int take(self, Model model, Plain original) except -1:
        cdef Matrix matrix = model.matrix
        cdef Arena memory = Arena()
        cdef int* numbers = memory.ints(matrix.end)
        self.original, self.stack, self.first_column = original, model.stack, matrix.rows
        self.rows = kept_lines(model.lines, 0, matrix.rows, numbers)
        self.columns = kept_lines(model.lines, matrix.rows, matrix.end, numbers)
        cdef Sparse A = entries_of(matrix, self.rows, self.columns, numbers), Q = None
        b, rows = limits_of(model.lines, self.rows, 1, self.cones_of(model, numbers))
        c, variables = limits_of(model.lines, self.columns, original.sense, NO_CONES)
        cdef double offset = original.offset + original.sense * model.offset
        if original.Q is not None:
            Q = self.quadratic_of(model, numbers + matrix.rows, c, &offset)
        self.problem = Plain(c, A, b, rows, variables, Q, offset, original.maximize)
        return 0

    cdef object cones_of(self, Model model, const int* numbers):
        cdef Table table = model.table
        if not table.count:
            return NO_CONES
        cdef int64_t p, size = table.starts[table.count], at = 0
        cdef ndarray kinds = new_bytes(table.count), starts = new_longs(table.count + 1)
        cdef ndarray members = new_longs(size), weights = new_reals(size)
        cdef ndarray intact = new_ints(table.count)
        cdef int k, entries, count = 0
        for k in range(table.count):
            if model.lines[model.members[table.starts[k]]].cone == NONE:
                continue
            entries = 0
            for p in range(table.starts[k], table.starts[k + 1]):
                longs(members)[at], reals(weights)[at] = numbers[model.members[p]], table.weights[p]
                entries += model.lines[model.members[p]].count
                at += 1
            self.has_constant_cone |= entries == 0
            flags(kinds)[count], ints(intact)[count] = table.kinds[k], k
            longs(starts)[count + 1] = at
            count += 1
        polynomials = table.cones.polynomials
        polynomials = None if polynomials is None else polynomials[intact[:count]]
        return Cones(kinds[:count], starts[: count + 1], members[:at], weights[:at], polynomials)

    cdef Sparse quadratic_of(self, Model model, const int* numbers, ndarray c, double* offset):
        """Q on the columns that are kept. The others add to c and to the offset."""
        cdef Sparse Q = self.original.Q
        cdef const Line* columns = model.lines + self.first_column
        cdef ndarray indptr = new_ints(length(self.columns) + 1)
        cdef int j, p, count = 0
        self.fixed = new_reals(Q.rows)
        cdef double* fixed = reals(self.fixed)
        for j in range(Q.rows):
            fixed[j] = columns[j].limit[LOWER] if columns[j].removed and Q.count(j) else 0
        cdef ndarray gradient = Q.times(self.fixed)
        for j in range(Q.rows):
            offset[0] += fixed[j] * reals(gradient)[j] / 2
            if not columns[j].removed:
                for p in range(Q.starts[j], Q.starts[j + 1]):
                    count += not columns[Q.at[p]].removed
                reals(c)[numbers[j]] += reals(gradient)[j]
                ints(indptr)[numbers[j] + 1] = count
        cdef Sparse kept = blank_matrix(indptr, length(self.columns))
        count = 0
        for j in range(Q.rows):
            for p in range(Q.starts[j], 0 if columns[j].removed else Q.starts[j + 1]):
                if not columns[Q.at[p]].removed:
                    kept.at[count], kept.values[count] = numbers[Q.at[p]], Q.values[p]
                    count += 1
        return kept if count else None

    def forward(self, answer):
        """About what `undo` would make this answer of."""
        cdef Plain original = self.original
        cdef int k, m = original.m, n = original.n, first = self.first_column
        cdef ndarray x = fitting(answer.x, n), y = fitting(answer.y, m), s = fitting(answer.s, n)
        cdef ndarray s_cone = s if answer.s_cone is None else fitting(answer.s_cone, n)
        cdef ndarray lines = new_reals(first + n)
        cdef double* multipliers = reals(lines)
        cdef const int64_t* held = self.held()
        for k in range(m):
            multipliers[k] = reals(y)[k]
        for k in range(n):
            multipliers[first + k] = reals(s)[k]
        for k in range(first - m):
            multipliers[m + k] = reals(s_cone)[held[k] - m]
            multipliers[first + held[k] - m] -= multipliers[m + k]
        self.stack.redo(multipliers)
        return Vectors(x[self.columns - first], lines[self.rows], lines[self.columns])

    def undo(self, answer, given_x, bint ray):
        cdef Plain original = self.original
        cdef int k, m = original.m, n = original.n, first = self.first_column
        cdef ndarray x = fitting(given_x, self.problem.n), s = fitting(answer.s, self.problem.n)
        cdef ndarray y = fitting(answer.y, self.problem.m), s_cone = None
        cdef Arena memory = Arena()
        cdef Answer whole = Answer(memory.reals(first + n), memory.reals(first + n), ray)
        cdef const int* columns = ints(self.columns)
        for k in range(length(x)):
            whole.x[columns[k]] = reals(x)[k]
        if original.Q is not None and not ray:
            original.Q.add_product(original.sense, whole.x + first, whole.multiplier + first)
            original.Q.add_product(original.sense, reals(self.fixed), whole.multiplier + first)
        for k in range(length(y)):
            whole.multiplier[ints(self.rows)[k]] = reals(y)[k]
        for k in range(length(s)):
            whole.multiplier[columns[k]] = reals(s)[k]
        self.stack.undo(&whole)

        cdef const int64_t* held = self.held()
        s, s_cone = copied(whole.multiplier + first, n), new_reals(n)
        for k in range(first - m):
            reals(s_cone)[held[k] - m] = whole.multiplier[m + k]
            reals(s)[held[k] - m] += whole.multiplier[m + k]
        x, y = copied(whole.x + first, n), copied(whole.multiplier, m)
        return Vectors(x, y, s, s_cone if original.variables_have_both else None, None)

    cdef const int64_t* held(self) noexcept:
        """The lines of the original that are variables in cones. They are the last members."""
        cdef Table table = self.original.table
        return table.members + table.starts[table.count] - (self.first_column - self.original.m)


cdef ndarray kept_lines(const Line* lines, int first, int end, int* numbers):
    """And write the new number of each."""
    cdef int k, count = 0
    for k in range(first, end):
        numbers[k] = count
        count += not lines[k].removed
    cdef ndarray kept = new_ints(count)
    for k in range(first, end):
        if not lines[k].removed:
            ints(kept)[numbers[k]] = k
    return kept


cdef tuple limits_of(const Line* lines, ndarray kept, double sense, cones):
    """The constants and the domain of these lines."""
    cdef int k, count = length(kept)
    cdef ndarray constants = new_reals(count), lower = new_reals(count), upper = new_reals(count)
    cdef const Line* line
    for k in range(count):
        line = lines + ints(kept)[k]
        reals(constants)[k] = sense * line.constant
        reals(lower)[k], reals(upper)[k] = line.limit[LOWER], line.limit[UPPER]
    return constants, trusted_domain(lower, upper, cones)


cdef Sparse entries_of(Matrix matrix, ndarray rows, ndarray columns, const int* numbers):
    cdef ndarray indptr = new_ints(length(rows) + 1)
    cdef Arena memory = Arena()
    cdef int* ends = memory.ints(length(rows))
    cdef int i, j
    cdef Entry* entry
    for i in range(length(rows)):
        ends[i] = ints(indptr)[i]
        ints(indptr)[i + 1] = ends[i] + matrix.lines[ints(rows)[i]].count
    cdef Sparse A = blank_matrix(indptr, length(columns))
    for j in range(length(columns)):  # by columns, which sorts each row
        entry = matrix.first(ints(columns)[j])
        while entry:
            i = numbers[entry.line[ROW]]
            A.at[ends[i]], A.values[ends[i]] = j, entry.value
            ends[i] += 1
            entry = matrix.after(entry, COLUMN)
    return A
