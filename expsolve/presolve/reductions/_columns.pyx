"""Reductions that follow from one column and the limits of its rows."""

from libc.math cimport fabs, isfinite

from ._equations cimport is_stable
from ._limits cimport fix
from ._matrix cimport COLUMN, LOWER, NONE, ROW, UPPER, Entry, Line, is_equation, outward, side_of
from ._model cimport Model
from ._stack cimport Answer, Step, Term, datum, dot, within_limits


cdef int reduce_column(Model model, int j) except -1 nogil:
    """A column that proves the problem unbounded matches nothing here, and stays."""
    cdef Line* column = model.lines + j
    if column.in_semidefinite:
        return 0
    if column.limit[LOWER] == column.limit[UPPER]:
        return fix(model, j, column.limit[LOWER], fabs(column.limit[LOWER]))
    if column.in_quadratic:
        return 0
    if model.has_objective:  # or any point would do, and one well inside is the most use
        reduce_dominated_column(model, j)
    if column.count == 1:
        press_on_row(model, j)
    return 0


cdef bint rows_resist(Model model, int j, int side) noexcept nogil:
    """Whether moving the column towards this side can violate a row."""
    cdef Entry* entry = model.matrix.first(j)
    cdef Line* row
    while entry:
        row = model.lines + entry.line[ROW]
        if row.cone != NONE or isfinite(row.limit[side_of(side, entry.value)]):
            return True
        entry = model.matrix.after(entry, COLUMN)
    return False


cdef int reduce_dominated_column(Model model, int j) except -1 nogil:
    """Send a column as far as it goes in a direction that neither its cost nor a row resists."""
    cdef Line* column = model.lines + j
    cdef double value
    cdef int side
    if column.count or column.constant != 0:
        for side in range(2):
            if outward(side) * column.constant > 0 or rows_resist(model, j, side):
                continue
            if isfinite(column.limit[side]):
                return fix(model, j, column.limit[side], fabs(column.limit[side]))
            while column.constant == 0 and column.count:
                drop_row_of_loose_column(model, model.matrix.first(j))
            break
    if column.count == 0 and column.constant == 0:
        value = min(max(0.0, column.limit[LOWER]), column.limit[UPPER])
        fix(model, j, value, fabs(value))
    return 0


cdef int drop_row_of_loose_column(Model model, Entry* entry) except -1 nogil:
    """The column can satisfy this row for free, whatever the others do."""
    cdef int i = entry.line[ROW]
    cdef Step* step = model.stack.push(undo_drop_row_of_loose_column, entry.line[COLUMN])
    step.factor, step.constant = entry.value, model.lines[i].constant
    step.limit = model.lines[i].limit
    model.stack.add_line(model.matrix, i, NULL)
    model.drop(i)
    return 0


cdef void undo_drop_row_of_loose_column(Step* step, Term* terms, Answer* answer) noexcept nogil:
    cdef double value = datum(answer, step.constant) + dot(step, terms, answer.x)
    answer.x[step.line] += (within_limits(step, answer, value) - value) / step.factor


cdef void press_on_row(Model model, int j) noexcept nogil:
    """A column whose cost only one row holds back makes an equation of that row.

    No undo is needed, since the column's dual constraint gives the multiplier its sign.
    """
    cdef Line* column = model.lines + j
    cdef Entry* entry = model.matrix.first(j)
    cdef Line* row = model.lines + entry.line[ROW]
    cdef int side = LOWER if column.constant > 0 else UPPER
    cdef double limit = row.limit[side_of(side, entry.value)]
    if is_equation(row):
        model.revisit(entry.line[ROW])
    elif column.constant != 0 and isfinite(limit) and not isfinite(column.limit[side]):
        model.matrix.work += row.count
        if is_stable(entry, model.matrix.largest_in_row(entry.line[ROW])):
            row.limit[LOWER] = row.limit[UPPER] = limit
            model.touch(entry.line[ROW])
