# Reductions that follow from one row and the limits of its columns.

cdef struct Activity:
    double extreme[2]  # the least and the greatest value of a row
    double size[2]  # of their terms


cdef Activity activity_of(Model model, int i, Entry* without) noexcept:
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


cdef inline double excess(Activity* activity, int side, double limit) noexcept:
    """How far the row can go beyond this limit, towards this side."""
    return outward(side) * rounded(activity.extreme[side] - limit, activity.size[side])


cdef int reduce_row(Model model, int i) except -1:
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
    elif row.count and is_equation(row):
        reduce_equation(model, i)
    return 0


cdef void drop_redundant_limits(Model model, int i, Activity* activity) noexcept:
    cdef Line* row = model.lines + i
    cdef int side
    for side in range(2):
        if isfinite(row.limit[side]) and excess(activity, side, row.limit[side]) <= 0:
            row.limit[side] = outward(side) * INFINITY
            model.touch(i)


cdef int merge_singleton_row(Model model, int i) except -1:
    cdef Entry* entry = model.matrix.first(i)
    if pass_limits(model, i, model.lines[i].limit, entry.line[COLUMN], entry.value):
        model.drop(i)
    return 0


cdef bint pass_limits(Model model, int i, double* limits, int k, double factor) except -1:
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
    step.other, step.factor, step.limit = k, factor, passed
    target.limit[LOWER] = max(target.limit[LOWER], passed[LOWER])
    target.limit[UPPER] = min(target.limit[UPPER], passed[UPPER])
    model.touch(k)
    if not is_row and limits[LOWER] == limits[UPPER] and not model.lines[k].in_semidefinite:
        fix(model, k, target.limit[LOWER], size)
    return True


cdef void undo_pass_limits(Step* step, Term* _terms, Answer* answer) noexcept:
    """A multiplier goes back to the row that its limit came from."""
    cdef double multiplier = answer.multiplier[step.other]
    if isfinite(step.limit[LOWER if multiplier > 0 else UPPER]):
        answer.multiplier[step.line] += multiplier / step.factor
        answer.multiplier[step.other] = 0


cdef bint force(Model model, int i, int side) except -1:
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


cdef void undo_force(Step* step, Term* terms, Answer* answer) noexcept:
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
