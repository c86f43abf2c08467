"""Reductions that follow from one row and the limits of its columns."""

from libc.math cimport INFINITY, isfinite

from ._equations cimport reduce_equation
from ._limits cimport Activity, activity_of, excess, force, pass_limits
from ._matrix cimport COLUMN, Entry, Line, count_limits, is_equation, outward
from ._model cimport Model


cdef int reduce_row(Model model, int i) except -1 nogil:
    """A row that proves the problem infeasible matches nothing here, and stays."""
    cdef Line* row = model.lines + i
    cdef Activity activity = activity_of(model, i, NULL)
    cdef int side
    if row.count > 1:
        for side in range(2):
            if excess(&activity, side, row.limit[1 - side]) == 0 and force(model, i, side):
                model.drop(i)
                return 0
    if row.count != 1 or not is_equation(row):
        drop_redundant_limits(model, i, &activity)
    if count_limits(row) == 0:
        model.drop(i)
    elif row.count == 1:
        merge_singleton_row(model, i)
    elif row.count and is_equation(row) and reduce_equation(model, i) and row.count == 1:
        reduce_row(model, i)  # at once, or a chain of doubletons piles up in one column
    return 0


cdef void drop_redundant_limits(Model model, int i, Activity* activity) noexcept nogil:
    cdef Line* row = model.lines + i
    cdef int side
    for side in range(2):
        if isfinite(row.limit[side]) and excess(activity, side, row.limit[side]) <= 0:
            row.limit[side] = outward(side) * INFINITY
            model.touch(i)


cdef int merge_singleton_row(Model model, int i) except -1 nogil:
    cdef Entry* entry = model.matrix.first(i)
    if pass_limits(model, i, model.lines[i].limit, entry.line[COLUMN], entry.value):
        model.drop(i)
    return 0
