"""Applies the reductions until none is left, or their budget is spent."""

from libc.stdint cimport int64_t

from ._columns cimport reduce_column
from ._cones cimport reduce_head
from ._dependent cimport drop_dependent_rows
from ._matrix cimport LOWER, NONE, UPPER, Line, Matrix
from ._model cimport Model
from ._parallel cimport merge_parallel_rows
from ._rows cimport reduce_row
from ._transfer cimport load, unload_entries, unload_lines

cdef int WORK = 40  # visits for each entry and line, which keeps the time linear


def reduce(problem, cones):
    """The stack, the objective's offset, and the entries and lines left; None if nothing changed.

    The lines are the problem's rows, a row for each variable that is in a cone, and the columns.
    `cones` has all cones, on those rows. Costs and the offset are those of minimization.
    """
    cdef Model model = load(problem, cones)
    cdef int64_t budget = WORK * (<int64_t>model.matrix.used + model.matrix.end)
    if limits_cross(model.matrix):
        return None
    visit_queued_lines(model, budget)
    merge_parallel_rows(model)
    visit_queued_lines(model, budget)
    drop_dependent_rows(model)
    visit_queued_lines(model, budget)
    if not model.changed:
        return None
    return model.stack, model.offset, unload_entries(model.matrix), unload_lines(model)


cdef bint limits_cross(Matrix matrix) noexcept:
    cdef int k
    for k in range(matrix.end):
        if matrix.lines[k].limit[LOWER] > matrix.lines[k].limit[UPPER]:
            return True
    return False


cdef int visit_queued_lines(Model model, int64_t budget) except -1:
    cdef Line* line
    cdef int k
    while model.waiting and model.matrix.work < budget:
        k = model.next_line()
        line = model.lines + k
        model.matrix.work += line.count
        if line.removed:
            continue
        if k >= model.matrix.rows:
            reduce_column(model, k)
        elif line.cone == NONE:
            reduce_row(model, k)
        elif line.nonnegative:
            reduce_head(model, k)
    return 0
