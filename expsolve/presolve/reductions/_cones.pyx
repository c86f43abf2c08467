"""The signs that cones imply, and cones that constant entries make linear."""

from libc.math cimport INFINITY, hypot, log
from libc.stdint cimport int64_t

from ...check._plain cimport EXP, EXP_DUAL, POWER_DUAL, SECOND_ORDER
from ._limits cimport Activity, activity_of, excess, force
from ._matrix cimport COLUMN, LOWER, NONE, UPPER, Entry, Line, is_zero, outward, side_of
from ._model cimport Model
from ._stack cimport Answer, Step, Term

# At the edge of an exponential cone the best multiplier is a limit, which no point attains. One
# whose first entry is this small beside its third is as good, to within rounding.
cdef double LEAST_SLOPE = 1e-20


cdef int count_heads(int kind) noexcept nogil:
    """How many leading entries a cone is known to keep nonnegative."""
    return 0 if kind > POWER_DUAL else 1 if kind == SECOND_ORDER or kind == EXP_DUAL else 2


cdef int reduce_head(Model model, int i) except -1 nogil:
    """Look at a row that its cone keeps nonnegative."""
    cdef Line* row = model.lines + i
    cdef Activity activity
    if row.count == 1:
        note_sign(model, i)
    if row.count:
        activity = activity_of(model, i, NULL)
        if excess(&activity, UPPER, 0) == 0:
            force(model, i, UPPER)
    elif model.kinds[row.cone] == EXP:
        flatten_exponential(model, row.cone)
    elif model.kinds[row.cone] != EXP_DUAL:
        collapse(model, row.cone)
    return 0


cdef void note_sign(Model model, int i) noexcept nogil:
    """Let a head with a single entry limit its column, if no other limits it more."""
    cdef Entry* entry = model.matrix.first(i)
    cdef int j = entry.line[COLUMN], side = side_of(LOWER, entry.value)
    cdef double limit = -model.lines[i].constant / entry.value
    if outward(side) * (model.limit_by_cone(j, side) - limit) > 0:
        model.lines[j].sign_row[side] = i
        model.revisit_crossing(j)


cdef void release(Model model, int i, double lower, double upper) noexcept nogil:
    """Make a member of a cone an ordinary row."""
    cdef Line* row = model.lines + i
    row.cone, row.nonnegative, row.limit[LOWER], row.limit[UPPER] = NONE, False, lower, upper
    model.touch(i)


cdef int flatten_exponential(Model model, int cone) except -1 nogil:
    """Make `x1 >= x2 exp(x3 / x2)` a limit on x3, if x2 is 0, or x1 and x2 are constants."""
    cdef const int64_t* rows = &model.members[model.starts[cone]]
    cdef Line* first = model.lines + rows[0]
    cdef Line* second = model.lines + rows[1]
    cdef double slope = LEAST_SLOPE, upper = 0
    cdef int p
    if not is_zero(second):
        if first.count or second.count or first.constant <= 0 or second.constant <= 0:
            return 0
        slope = second.constant / first.constant
        upper = -second.constant * log(slope)
    model.stack.push(undo_flatten_exponential, NONE).factor = slope
    for p in range(3):
        model.stack.add_term(rows[p], 0)
    release(model, rows[0], 0, INFINITY)
    release(model, rows[1], -INFINITY, INFINITY)
    release(model, rows[2], -INFINITY, upper)
    return 0


cdef void undo_flatten_exponential(Step* step, Term* rows, Answer* answer) noexcept nogil:
    """Complete (u, v, w) to a point on the dual cone's boundary, `u = -w exp(v / w - 1)`."""
    cdef double* y = answer.multiplier
    cdef double w = y[rows[2].line], u = max(y[rows[0].line], -w * step.factor)
    if w < 0 < u:
        y[rows[0].line], y[rows[1].line] = u, w * (1 + log(u) - log(-w))


cdef int collapse(Model model, int cone) except -1 nogil:
    """A second-order or power cone whose heads are zero is the origin."""
    cdef int64_t p, first = model.starts[cone], tail = first + count_heads(model.kinds[cone])
    for p in range(first, tail):
        if not is_zero(model.lines + model.members[p]):
            return 0
    model.stack.push(undo_collapse, NONE).other = tail - first
    for p in range(first, model.starts[cone + 1]):
        model.stack.add_term(model.members[p], 0)
        release(model, model.members[p], 0, 0)
    return 0


cdef void undo_collapse(Step* step, Term* rows, Answer* answer) noexcept nogil:
    """Heads as large as the norm of the tail put the multipliers in any of these dual cones."""
    cdef double norm = 0
    cdef int p
    for p in range(step.other, step.count):
        norm = hypot(norm, answer.multiplier[rows[p].line])
    for p in range(step.other):
        answer.multiplier[rows[p].line] = norm
