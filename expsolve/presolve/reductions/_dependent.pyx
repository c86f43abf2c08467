"""Equations that follow from others."""

from libc.math cimport fabs

from ...base._arrays cimport Arena, flag
from ._matrix cimport COLUMN, NONE, ROW, Entry, Matrix, equate_to_zero, is_equation, is_zero
from ._model cimport Model

cdef int LARGEST_CORE = 50_000  # entries
cdef int CORE_WORK = 40  # for each entry of the core
cdef int CORE_FILL = 4
cdef double CORE_PIVOT = 0.1  # beside the largest entry of its row
cdef double NOISE = 1e-7  # a row that elimination shrinks so far is no safe pivot for others


cdef int drop_dependent_rows(Model model) except -1:
    """Eliminate in a copy of the core, shortest rows first, and drop those that vanish there."""
    cdef Arena memory = Arena()
    cdef int* rows = memory.ints(model.matrix.rows)
    cdef int r, entries = 0, longest = 1, left = find_core(model.matrix, rows)
    for r in range(left):
        entries += model.lines[rows[r]].count
    if not 0 < entries <= LARGEST_CORE:
        return 0
    cdef Matrix core = copy_of_rows(model.matrix, rows, left, CORE_FILL * entries)
    while left:
        for r in range(core.rows):
            if core.lines[r].removed or core.lines[r].count > longest:
                continue
            if core.work > CORE_WORK * entries:
                return 0
            if is_zero(core.lines + r):
                model.drop(rows[r])
            elif core.largest_in_row(r) > NOISE * model.matrix.largest_in_row(rows[r]):
                eliminate_with(core, r)
            core.remove_line(r)
            left -= 1
        longest += 1 + longest // 4
    return 0


cdef int find_core(Matrix matrix, int* rows) except -1:
    """Write, and count, the equations left after peeling off those with a column to themselves."""
    cdef Arena memory = Arena()
    # For each column: how many of the equations hold it, and the xor of their numbers.
    cdef int* holders = memory.ints(matrix.end)
    cdef int* xor = memory.ints(matrix.end)
    cdef flag* in_core = memory.flags(matrix.rows)
    cdef int* lonely = memory.ints(matrix.end + 1)
    cdef int i, j, waiting = 0, count = 0
    cdef Entry* entry
    for i in range(matrix.rows):
        in_core[i] = is_equation(matrix.lines + i) and matrix.lines[i].count > 0
        entry = matrix.first(i) if in_core[i] else NULL
        while entry:
            holders[entry.line[COLUMN]] += 1
            xor[entry.line[COLUMN]] ^= i
            entry = matrix.after(entry, ROW)
    for j in range(matrix.rows, matrix.end):
        lonely[waiting] = j
        waiting += holders[j] == 1
    while waiting:
        waiting -= 1
        if holders[lonely[waiting]] == 0:
            continue
        i = xor[lonely[waiting]]
        in_core[i], entry = False, matrix.first(i)
        while entry:
            j = entry.line[COLUMN]
            holders[j] -= 1
            xor[j] ^= i
            lonely[waiting] = j
            waiting += holders[j] == 1
            entry = matrix.after(entry, ROW)
    for i in range(matrix.rows):
        rows[count] = i
        count += in_core[i]
    return count


cdef Matrix copy_of_rows(Matrix matrix, const int* rows, int count, int capacity):
    cdef Matrix copy = Matrix(count, matrix.end - matrix.rows, capacity)
    cdef Entry* entry
    cdef int r
    for r in range(copy.rows):
        copy.lines[r] = matrix.lines[rows[r]]
        copy.lines[r].first, copy.lines[r].count = NONE, 0
        equate_to_zero(copy.lines + r)
        entry = matrix.first(rows[r])
        while entry:
            copy.insert(r, entry.line[COLUMN] - matrix.rows + copy.rows, entry.value)
            entry = matrix.after(entry, ROW)
    return copy


cdef void eliminate_with(Matrix core, int r) noexcept:
    """Clear the shortest column in which this row has a large entry."""
    cdef double least = CORE_PIVOT * core.largest_in_row(r)
    cdef Entry* entry = core.first(r)
    cdef Entry* pivot = NULL
    while entry:
        if fabs(entry.value) >= least and (not pivot or core.fill_of(entry) < core.fill_of(pivot)):
            pivot = entry
        entry = core.after(entry, ROW)
    if pivot and core.has_room_for(pivot):
        core.clear_column(pivot)
