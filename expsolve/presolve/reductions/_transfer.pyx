"""From arrays to a model, and back."""

import numpy as np

from ...domain import Kind

from libc.math cimport fabs
from libc.stdint cimport int64_t

from ._cones cimport count_heads, note_sign
from ._matrix cimport COLUMN, LOWER, NONE, ROW, UPPER, Entry, Line, Matrix
from ._model cimport Model
from ._stack cimport Stack

cdef int PSD = Kind.PSD


cdef Model load(problem, cones):
    cdef const int[::1] indptr = np.asarray(problem.A.indptr, np.intc)
    cdef const int[::1] indices = np.asarray(problem.A.indices, np.intc)
    cdef const double[::1] values = np.ascontiguousarray(problem.A.data)
    cdef const int64_t[:] held = np.asarray(problem.variables.cones.members, np.int64)
    cdef int i, p, m = len(problem.b), rows = m + held.shape[0]
    cdef Matrix matrix = Matrix(rows, len(problem.c), 3 * (values.shape[0] + held.shape[0]))
    for i in range(m):
        for p in range(indptr[i], indptr[i + 1]):
            matrix.insert(i, rows + indices[p], values[p])
    for i in range(m, rows):
        matrix.insert(i, rows + held[i - m], 1)
    load_lines(matrix.lines, problem.rows, problem.b)
    costs = -problem.c if problem.maximize else problem.c
    load_lines(matrix.lines + rows, problem.variables, costs)
    if problem.Q is not None:
        indptr = np.asarray(problem.Q.indptr, np.intc)
        for p in range(matrix.end - rows):
            matrix.lines[rows + p].in_quadratic = indptr[p] < indptr[p + 1]

    cdef Model model = Model()
    model.matrix, model.lines, model.stack = matrix, matrix.lines, Stack()
    model.has_objective = problem.Q is not None or problem.c.any()
    model.queue = np.empty(matrix.end, np.intc)
    model.kinds = np.ascontiguousarray(cones.kinds, np.int8)
    model.starts = np.ascontiguousarray(cones.starts, np.int64)
    model.members = np.ascontiguousarray(cones.members, np.int64)
    for i in range(matrix.end):
        model.revisit(i)
    for p in range(len(cones)):
        load_cone(model, p)
    return model


cdef int load_lines(Line* lines, domain, const double[:] constants) except -1:
    cdef const double[:] lower = domain.lower, upper = domain.upper
    cdef Py_ssize_t k
    for k in range(constants.shape[0]):
        lines[k].limit[LOWER], lines[k].limit[UPPER] = lower[k], upper[k]
        lines[k].constant, lines[k].size = constants[k], fabs(constants[k])
    return 0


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


cdef tuple unload_lines(Model model):
    """For each line: whether it is kept, its limits, and its constant. Then the cones kept."""
    cdef int k, end = model.matrix.end
    kept, intact = np.empty(end, bool), np.empty(len(model.kinds), bool)
    numbers = np.empty((3, end))
    cdef unsigned char[::1] is_kept = kept.view(np.uint8), is_intact = intact.view(np.uint8)
    cdef double[:, ::1] out = numbers
    cdef Line* line
    for k in range(end):
        line = model.lines + k
        is_kept[k] = not line.removed
        out[0, k], out[1, k], out[2, k] = line.limit[LOWER], line.limit[UPPER], line.constant
    for k in range(is_intact.shape[0]):
        is_intact[k] = model.lines[model.members[model.starts[k]]].cone != NONE
    return kept, *numbers, intact


cdef tuple unload_entries(Matrix matrix):
    """The rows and columns that are kept, as the data, indices and pointers of a CSR matrix."""
    cdef int[::1] indptr = np.zeros(matrix.rows + 1, np.intc), ends = np.empty(matrix.rows, np.intc)
    cdef int i, j, rows = 0, columns = 0
    for i in range(matrix.rows):
        if not matrix.lines[i].removed:
            ends[i] = indptr[rows]
            indptr[rows + 1] = indptr[rows] + matrix.lines[i].count
            rows += 1
    cdef int[::1] indices = np.empty(indptr[rows], np.intc)
    cdef double[::1] values = np.empty(indptr[rows])
    cdef Entry* entry
    for j in range(matrix.rows, matrix.end):  # by columns, which sorts each row
        entry = matrix.first(j)
        while entry:
            i = entry.line[ROW]
            indices[ends[i]], values[ends[i]] = columns, entry.value
            ends[i] += 1
            entry = matrix.after(entry, COLUMN)
        columns += not matrix.lines[j].removed
    return values.base, indices.base, indptr.base[: rows + 1]
