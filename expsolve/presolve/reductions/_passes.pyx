"""Applies the reductions until none is left, or their budget is spent."""

from libc.stdint cimport int64_t

from ...base._turns cimport await_turn, give_way
from ...check._plain cimport Plain
from ._columns cimport reduce_column
from ._cones cimport reduce_head
from ._dependent cimport drop_dependent_rows
from ._matrix cimport NONE, Line
from ._model cimport Model
from ._parallel cimport merge_parallel_rows
from ._rows cimport reduce_row
from ._transfer cimport load, unload

cdef int WORK = 40  # visits for each entry and line, which keeps the time linear


def reduce(Plain problem not None):
    """What is left, or None if nothing changed."""
    if problem.limits_cross:
        return None
    cdef Model model = load(problem)
    cdef int64_t budget = WORK * (<int64_t>model.matrix.used + model.matrix.end)
    with nogil:
        give_way()
        visit_queued_lines(model, budget)
        merge_parallel_rows(model)
        visit_queued_lines(model, budget)
        await_turn()
    drop_dependent_rows(model)
    visit_queued_lines(model, budget)
    return unload(model, problem) if model.changed else None


cdef int visit_queued_lines(Model model, int64_t budget) except -1 nogil:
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
