"""Reductions that solve an equation for one of its columns."""

from libc.math cimport fabs
from libc.stdint cimport int64_t

from ._limits cimport Activity, activity_of, excess
from ._matrix cimport (
    COLUMN, LOWER, NONE, ROW, Entry, Line, add_to_constant, count_limits, equate_to_zero,
    is_equation, side_of,
)
from ._model cimport Model
from ._stack cimport Answer, Step, Term, datum, dot, within_limits

cdef double LEAST_PIVOT = 1e-2  # beside the largest entry of its row
# A cost this far above the least is seldom paid. Passed on, its rounding would swamp the others.
cdef double PENALTY = 1e6


cdef bint is_stable(Entry* pivot, double largest) noexcept nogil:
    return fabs(pivot.value) >= LEAST_PIVOT * largest


cdef bint reduce_equation(Model model, int i) except -1 nogil:
    """Whether it was solved for a column."""
    cdef Entry* pivot = choose_pivot(model, i)
    if not pivot or not model.matrix.has_room_for(pivot):
        return False
    if model.lines[i].count > 2 and keeps_both_limits(model, pivot):
        return False
    equate_to_zero(model.lines + i)
    if model.lines[pivot.line[COLUMN]].count > 1:
        substitute(model, pivot)
    remove_slack(model, pivot)
    return True


cdef Entry* choose_pivot(Model model, int i) noexcept nogil:
    """Of the columns worth solving for, the shortest, and then the one with the fewest limits."""
    cdef Entry* entry = model.matrix.first(i)
    cdef Entry* best = NULL
    cdef Line* column
    cdef double largest = model.matrix.largest_in_row(i)
    cdef int64_t cost, least = 0
    while entry:
        column = model.lines + entry.line[COLUMN]
        cost = 3 * <int64_t>column.count + count_limits(column)
        if (not best or cost < least) and is_worth_solving_for(model, entry, largest):
            best, least = entry, cost
        entry = model.matrix.after(entry, ROW)
    return best


cdef inline bint is_worth_solving_for(Model model, Entry* entry, double largest) noexcept nogil:
    cdef Line* column = model.lines + entry.line[COLUMN]
    cdef int i = entry.line[ROW]
    if column.in_quadratic or column.in_semidefinite or is_equation(column):
        return False
    if fabs(column.constant) > PENALTY * model.least_cost and count_limits(column):
        return False
    if column.count == 1:
        return column.constant == 0 or is_stable(entry, largest)
    if not is_stable(entry, largest):
        return False
    if model.lines[i].count == 2:
        # Cones that share a column cost the solver more than the equation between them does.
        entry = model.matrix.other_of_two(entry, ROW)
        return not (column.in_cone and model.lines[entry.line[COLUMN]].in_cone)
    return (
        column.count == 2
        and count_limits(column) == 0
        and is_tail_of_small_cone(model, model.matrix.other_of_two(entry, COLUMN).line[ROW])
    )


cdef inline bint is_tail_of_small_cone(Model model, int i) noexcept nogil:
    """A sum may go there. In a head, which can be tiny, its cancellation costs accuracy."""
    cdef Line* row = model.lines + i
    if row.cone == NONE or row.nonnegative or row.count > 1:
        return False
    return model.starts[row.cone + 1] - model.starts[row.cone] <= 3


cdef bint keeps_both_limits(Model model, Entry* pivot) noexcept nogil:
    """Whether the row would be left with two limits, for which the solver stores it twice."""
    cdef Line* column = model.lines + pivot.line[COLUMN]
    cdef double limit, right_side = model.lines[pivot.line[ROW]].limit[LOWER]
    cdef int side
    if count_limits(column) < 2:
        return False
    cdef Activity activity = activity_of(model, pivot.line[ROW], pivot)
    for side in range(2):
        limit = right_side - pivot.value * column.limit[side_of(side, -pivot.value)]
        if excess(&activity, side, limit) <= 0:
            return False
    return True


cdef int substitute(Model model, Entry* pivot) except -1 nogil:
    """Take the pivot's column out of all other rows, those of cones included."""
    cdef int j = pivot.line[COLUMN]
    cdef Entry* entry = model.matrix.first(pivot.line[ROW])
    cdef Step* step = model.stack.push(undo_substitute, pivot.line[ROW])
    step.factor, step.redo = pivot.value, redo_substitute
    model.stack.add_line(model.matrix, j, pivot)
    model.touch(j)
    model.matrix.clear_column(pivot)
    while entry:
        model.lines[entry.line[COLUMN]].in_cone |= model.lines[j].in_cone
        entry = model.matrix.after(entry, ROW)
    return 0


cdef void undo_substitute(Step* step, Term* terms, Answer* answer) noexcept nogil:
    answer.multiplier[step.line] -= dot(step, terms, answer.multiplier) / step.factor


cdef void redo_substitute(Step* step, Term* terms, Answer* answer) noexcept nogil:
    answer.multiplier[step.line] += dot(step, terms, answer.multiplier) / step.factor


cdef int pass_cost(Model model, Entry* pivot) except -1 nogil:
    """Subtract from the objective the multiple of the row that cancels the pivot's cost."""
    cdef Line* column = model.lines + pivot.line[COLUMN]
    cdef double price = column.constant / pivot.value, size = column.size / fabs(pivot.value)
    cdef Entry* entry = model.matrix.first(pivot.line[ROW])
    cdef Step* step = model.stack.push(undo_pass_cost, pivot.line[ROW])
    step.constant, step.redo = price, redo_pass_cost
    model.offset -= price * model.lines[pivot.line[ROW]].constant
    while entry:
        add_to_constant(
            model.lines + entry.line[COLUMN], -price * entry.value, size * fabs(entry.value)
        )
        entry = model.matrix.after(entry, ROW)
    return 0


cdef void undo_pass_cost(Step* step, Term* _terms, Answer* answer) noexcept nogil:
    answer.multiplier[step.line] += datum(answer, step.constant)


cdef void redo_pass_cost(Step* step, Term* _terms, Answer* answer) noexcept nogil:
    answer.multiplier[step.line] -= step.constant


cdef int remove_slack(Model model, Entry* pivot) except -1 nogil:
    """A column that is in one equation only leaves its limits and its cost to that row.

    If the column was free, or implied free, the row is then dropped as redundant. If it was one of
    two, the row is then a singleton.
    """
    cdef int side, i = pivot.line[ROW], j = pivot.line[COLUMN]
    cdef Line* row = model.lines + i
    cdef Line* column = model.lines + j
    if column.constant != 0:
        pass_cost(model, pivot)
    cdef Step* step = model.stack.push(undo_remove_slack, i)
    step.other, step.factor, step.constant, step.limit = j, pivot.value, row.constant, column.limit
    model.stack.add_line(model.matrix, i, pivot)
    for side in range(2):
        row.limit[side] = -pivot.value * column.limit[side_of(side, -pivot.value)]
    model.drop(j)
    model.touch(i)
    return 0


cdef void undo_remove_slack(Step* step, Term* terms, Answer* answer) noexcept nogil:
    """The column is kept within its limits, so that the row keeps its residual."""
    cdef double rest = datum(answer, step.constant) + dot(step, terms, answer.x)
    answer.x[step.other] = within_limits(step, answer, -rest / step.factor)
    answer.multiplier[step.other] = -step.factor * answer.multiplier[step.line]
