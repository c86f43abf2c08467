"""What the reductions share: the reach of a row, passing limits on, and fixing columns."""

from libc.math cimport INFINITY, fabs, isfinite

from ._matrix cimport (
    COLUMN, LOWER, ROW, UPPER, Entry, Line, add_to_constant, outward, rounded, side_of,
)
from ._model cimport Model
from ._stack cimport Answer, Step, Term, datum, dot


cdef Activity activity_of(Model model, int i, Entry* without) noexcept nogil:
    cdef Activity activity
    cdef Entry* entry = model.matrix.first(i)
    cdef double term
    cdef int side
    for side in range(2):
        activity.extreme[side], activity.size[side] = model.lines[i].constant, model.lines[i].size
    while entry and min(activity.size[LOWER], activity.size[UPPER]) < INFINITY:
        if entry != without:
            for side in range(2):
                term = entry.value * model.reach(entry.line[COLUMN], side_of(side, entry.value))
                activity.extreme[side] += term
                activity.size[side] += fabs(term)
        entry = model.matrix.after(entry, ROW)
    if entry:
        activity.extreme[LOWER], activity.extreme[UPPER] = -INFINITY, INFINITY
    return activity


cdef int fix(Model model, int j, double value, double size) except -1 nogil:
    """`size` is that of the terms behind the value."""
    cdef Line* column = model.lines + j
    cdef Entry* entry = model.matrix.first(j)
    cdef Step* step = model.stack.push(undo_fix, j)
    step.factor, step.constant = value, column.constant
    model.stack.add_line(model.matrix, j, NULL)
    model.offset += column.constant * value
    column.limit[LOWER] = column.limit[UPPER] = value
    while entry:
        add_to_constant(
            model.lines + entry.line[ROW], entry.value * value, fabs(entry.value) * size
        )
        entry = model.matrix.after(entry, COLUMN)
    model.drop(j)
    return 0


cdef void undo_fix(Step* step, Term* terms, Answer* answer) noexcept nogil:
    """The multiplier comes in as the column's entry of Q x."""
    cdef double cost = datum(answer, step.constant)
    answer.x[step.line] = datum(answer, step.factor)
    answer.multiplier[step.line] += cost - dot(step, terms, answer.multiplier)


cdef bint pass_limits(Model model, int i, double* limits, int k, double factor) except -1 nogil:
    """Tighten line k by limits on row i, whose entries are `factor` times its own.

    Returns False, having changed nothing, if the limits of k would cross.
    """
    cdef Line* row = model.lines + i
    cdef Line* target = model.lines + k
    cdef bint is_row = k < model.matrix.rows
    cdef double shift = target.constant if is_row else 0
    cdef double passed[2]
    cdef double limit, opposite, size = 0
    cdef int side
    for side in range(2):
        limit, opposite = limits[side_of(side, factor)], target.limit[1 - side]
        passed[side] = outward(side) * INFINITY
        if isfinite(limit):
            size = (row.size + fabs(limit)) / fabs(factor) + fabs(shift)
            limit = rounded((limit - row.constant) / factor + shift, size)
            if rounded(limit - opposite, size) == 0:
                limit = opposite
            if outward(side) * (limit - opposite) < 0:
                return False
            if outward(side) * (target.limit[side] - limit) > 0:
                passed[side] = limit
    if passed[LOWER] == -INFINITY and passed[UPPER] == INFINITY:
        return True

    cdef Step* step = model.stack.push(undo_pass_limits, i)
    step.other, step.factor, step.limit, step.redo = k, factor, passed, redo_pass_limits
    target.limit[LOWER] = max(target.limit[LOWER], passed[LOWER])
    target.limit[UPPER] = min(target.limit[UPPER], passed[UPPER])
    model.touch(k)
    if not is_row and limits[LOWER] == limits[UPPER] and not model.lines[k].in_semidefinite:
        fix(model, k, target.limit[LOWER], size)
    return True


cdef void undo_pass_limits(Step* step, Term* _terms, Answer* answer) noexcept nogil:
    """A multiplier goes back to the row that its limit came from."""
    cdef double multiplier = answer.multiplier[step.other]
    if isfinite(step.limit[LOWER if multiplier > 0 else UPPER]):
        answer.multiplier[step.line] += multiplier / step.factor
        answer.multiplier[step.other] = 0


cdef void redo_pass_limits(Step* step, Term* _terms, Answer* answer) noexcept nogil:
    cdef double multiplier = answer.multiplier[step.line] * step.factor
    if isfinite(step.limit[LOWER if multiplier > 0 else UPPER]):
        answer.multiplier[step.other] += multiplier
        answer.multiplier[step.line] = 0


cdef bint force(Model model, int i, int side) except -1 nogil:
    """Fix the columns of a row that holds only when it is at its extreme on this side."""
    cdef Entry* entry = model.matrix.first(i)
    cdef double value
    cdef int j
    while entry:
        j = entry.line[COLUMN]
        if model.lines[j].in_semidefinite or not adopt_sign(model, j, side_of(side, entry.value)):
            return False
        entry = model.matrix.after(entry, ROW)
    model.stack.push(undo_force, i).factor = outward(side)
    model.stack.add_line(model.matrix, i, NULL)
    while model.lines[i].count:
        entry = model.matrix.first(i)
        value = model.lines[entry.line[COLUMN]].limit[side_of(side, entry.value)]
        fix(model, entry.line[COLUMN], value, fabs(value))
    return True


cdef void undo_force(Step* step, Term* terms, Answer* answer) noexcept nogil:
    """The row takes the least multiplier that gives those of its columns the right signs."""
    cdef double* s = answer.multiplier
    cdef double y = 0
    cdef int p
    for p in range(step.count):
        y = max(y, step.factor * s[terms[p].line] / terms[p].value)
    y *= step.factor
    for p in range(step.count):
        s[terms[p].line] = terms[p].value * (s[terms[p].line] / terms[p].value - y)
    answer.multiplier[step.line] += y


cdef bint adopt_sign(Model model, int j, int side) except -1 nogil:
    """State the limit that a cone implies. Its multiplier can join the cone's, and stay dual."""
    cdef int i = model.lines[j].sign_row[side]
    cdef double limits[2]
    if model.reach(j, side) == model.lines[j].limit[side]:
        return True
    limits[LOWER], limits[UPPER] = 0, INFINITY
    return pass_limits(model, i, limits, j, model.matrix.first(i).value)
