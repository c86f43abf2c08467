"""The errors of a solution, on the problem's own data. It shares no code with the iteration.

Each residual is divided by the size of the terms that make it up. Where there is no constant among
them they may all vanish, and the size that they have by nature is added; see `_sizes.pyx`.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, isfinite, log
from libc.string cimport memcpy

from ..base._arrays cimport Arena, as_reals, copied, length, reals
from ..linalg._sparse cimport Sparse
from ._entrywise cimport (
    Sum, add_array, add_gradient, add_product, add_to, most, outside, pressed, rounding, value_of,
)
from ._plain cimport Plain, fitting
from ._shifts cimport Box, larger, relative
from ._sizes cimport Lines, Magnitudes

from ..result import Errors

# Terms that exceed every constant by more than this excuse no more error. A huge answer that
# cancels could otherwise hide that the constants are missed altogether.
cdef double MOST_CANCELLATION = 1e4
cdef double LEAST_UNIT = 1e-90  # of the objective, so that an infimum of zero can be reached
cdef double NOISE = 1e-12  # a cost this small, beside both the others and its variable's price


cdef class Measures:
    """Multipliers have the signs of minimization here, whatever the problem's sense."""

    cdef Plain problem
    cdef Lines lines
    cdef object diagonal  # of Q

    def __init__(self, Plain problem not None):
        self.problem = problem
        self.diagonal = None if problem.Q is None else problem.Q.diagonal()

    def optimality(self, answer, blur=None):
        """`blur` has, for each multiplier y, a size whose rounding it carries."""
        cdef Plain problem = self.problem
        if problem.curvature is not None:
            slopes = abs(problem.A.scipy()) + problem.curvature.slopes(answer.x)
            self.lines = Lines(Sparse.of(slopes), problem.table)
        elif self.lines is None:
            self.lines = Lines(problem.A, problem.table)
        cdef Optimality found = Optimality.__new__(Optimality)
        found.begin(problem, answer, blur, self.diagonal)
        found.measure_primal(self.lines)
        found.measure_unit()
        found.measure_dual()
        found.measure_gap()
        found.memory = found.answer = found.problem = None
        return found


@cython.final
cdef class Optimality:
    """What the measures found.

    `as_stated` is the largest residual over 1 + the largest datum, as most solvers measure. An
    error of the objective is weighed against its `size`, with its constant or without, whichever
    is less; against its `terms`, which add the largest of them to that; and, should they all
    vanish, against its `unit`. The rounding of the rows leaves an error of `rounding` in it.
    """

    cdef readonly double objective, dual_objective, worst, as_stated, size, terms, unit, rounding
    cdef readonly object errors
    cdef Plain problem
    cdef Arena memory
    cdef object answer, diagonal
    cdef int m, n
    cdef double primal, dual, quadratic, largest_cost
    cdef double* x
    cdef double* multipliers  # of the lines
    cdef double* blur
    cdef double* Qx
    cdef double* Q_terms
    cdef double* sizes  # of the lines
    cdef double* row_terms
    cdef double* gains  # the terms of the dual objective
    cdef Py_ssize_t gain_count

    def relative(self, double error):
        """Of an error of the objective."""
        return self.beside(self.terms, error)

    cdef double beside(self, double terms, double error) noexcept:
        """Either the error is small beside the terms, or the objective is zero."""
        return min(error / terms if terms else INFINITY, (self.size + error) / self.unit)

    cdef int begin(self, Plain problem, answer, blur, diagonal) except -1:
        cdef int i, m = problem.m, n = problem.n
        self.problem, self.answer, self.diagonal, self.m, self.n = problem, answer, diagonal, m, n
        self.memory = Arena()
        self.x, self.multipliers = self.memory.reals(n), self.memory.reals(m + n)
        self.blur, self.sizes = self.memory.reals(m + n), self.memory.reals(m + n)
        self.Qx, self.Q_terms = self.memory.reals(n), self.memory.reals(n)
        add_array(answer.x, self.x, n)
        add_array(answer.y, self.multipliers, m)
        add_array(answer.s, self.multipliers + m, n)
        if blur is not None:
            add_array(blur, self.blur, m)
        for i in range(m):
            self.blur[i] = rounding(fabs(self.multipliers[i]) + self.blur[i])
        if problem.Q is not None:
            add_product(problem.Q, self.x, self.Qx, self.Q_terms)
            for i in range(n):
                self.Qx[i] *= problem.sense
                self.quadratic += self.x[i] * self.Qx[i] / 2
        return 0

    cdef int measure_primal(self, Lines lines) except -1:
        """And the size of each line, and that of each row's terms alone."""
        cdef Plain problem = self.problem
        cdef int i, m = self.m, count = self.m + self.n
        cdef const double* b = reals(problem.b)
        cdef Arena memory = Arena()
        cdef double* values = memory.reals(count)
        cdef double* constants = memory.reals(count)
        cdef double* errors = memory.reals(count)
        cdef double* allowed = memory.reals(count)
        cdef double* slack = memory.reals(count)
        cdef double* terms = self.memory.reals(count)
        add_product(problem.A, self.x, values, terms)
        add_array(problem.b, values, m)
        if problem.curvature is not None:
            quadratic, its_terms = problem.curvature.values(self.answer.x)
            add_array(quadratic, values, m)
            add_array(its_terms, terms, m)
        memcpy(values + m, self.x, self.n * sizeof(double))
        self.find_natural_sizes(lines, values, constants)

        for i in range(count):
            terms[i] = (terms[i] if i < m else fabs(values[i])) + constants[i]
        cdef double discount = discount_of(constants, terms, count) if problem.Q is None else 1
        for i in range(m):
            self.sizes[i] += terms[i]
            terms[i] += fabs(b[i])
        for i in range(count):
            allowed[i], slack[i] = discount * self.sizes[i], rounding(terms[i])
        outside(problem, Box(values, allowed, slack), False, errors)
        self.primal, self.row_terms = most(errors, count), terms
        if problem.curvature is not None:
            beyond = problem.curvature.outside_cones(self.answer.x, copied(self.sizes + m, self.n))
            self.primal = larger(self.primal, largest_of(beyond))

        for i in range(count):
            errors[i] *= allowed[i]
            if not (problem.in_cone[i] or isfinite(problem.lower[i]) or isfinite(problem.upper[i])):
                values[i] = 0
        cdef double largest = max(most(values, count), most(constants, count))
        self.as_stated = most(errors, count) / (1 + largest)
        return 0

    cdef int find_natural_sizes(
        self, Lines lines, const double* values, double* constants
    ) except -1:
        """A line's constant is its distance to the nearer limit, or in a cone to zero."""
        cdef Plain problem = self.problem
        cdef int i, j, count = self.m + self.n
        cdef const double* c = reals(problem.c)
        cdef Arena memory = Arena()
        cdef double* magnitudes = memory.reals(count)
        cdef double* rooms = memory.reals(count)
        cdef double* costs = memory.reals(count)
        cdef double limit, other, offset
        for i in range(count):
            magnitudes[i], offset = fabs(values[i]), reals(problem.b)[i] if i < self.m else 0
            limit, other = problem.lower[i], problem.upper[i]
            if other - values[i] < values[i] - limit:
                limit, other = other, limit
            if isfinite(limit):
                constants[i] = fabs(limit - offset)
                rooms[i] = larger(constants[i], fabs(other - offset) if isfinite(other) else 0)
            elif problem.in_cone[i]:
                constants[i] = rooms[i] = fabs(offset)
        for j in range(self.n):
            costs[self.m + j] = fabs(c[j]) + self.Q_terms[j] / 2
            if self.diagonal is not None and reals(self.diagonal)[j] != 0 and c[j] != 0:
                rooms[self.m + j] = fabs(c[j] / reals(self.diagonal)[j])  # where it alone is best
        return lines.write_sizes(Magnitudes(magnitudes, NULL, constants, rooms, costs), self.sizes)

    cdef void measure_unit(self) noexcept:
        """The size that the objective's terms have by nature."""
        cdef const double* c = reals(self.problem.c)
        cdef double unit, size, logs = 0
        cdef int j, count = 0
        cdef bint is_zero = True
        for j in range(self.n):
            size = self.sizes[self.m + j]
            unit = fabs(c[j]) * size
            if self.diagonal is not None:
                unit += fabs(reals(self.diagonal)[j]) * (size * size)
            if unit > 0:
                logs, count = logs + log(unit), count + 1
            is_zero &= unit == 0
            self.largest_cost = larger(self.largest_cost, fabs(c[j] * self.x[j]))
        unit = max(exp(logs / count) if count else 0, self.largest_cost, self.quadratic)
        self.unit = 1 if is_zero else max(unit, LEAST_UNIT)

    cdef inline double price(self, int line) noexcept:
        """A line at its price is worth the objective."""
        return self.unit / self.sizes[line] if self.sizes[line] > 0 else 0

    cdef int measure_dual(self) except -1:
        cdef Plain problem = self.problem
        cdef int i, j, m = self.m, n = self.n
        cdef const double* c = reals(problem.c)
        cdef Arena memory = Arena()
        cdef double* gradient = memory.reals(n)
        cdef double* terms = memory.reals(n)
        cdef double* constants = memory.reals(n)
        cdef double* allowed = memory.reals(m + n)
        cdef double* errors = memory.reals(m + n)
        cdef double* slack = self.blur
        cdef double floor, largest = most(c, n)
        add_gradient(problem, self.answer, self.blur, gradient, terms, slack + m)
        for j in range(n):
            constants[j] = fabs(c[j]) + self.Q_terms[j]
            terms[j] += constants[j]
        cdef double discount = discount_of(constants, terms, n)
        for i in range(m):
            allowed[i] = fabs(self.multipliers[i]) + self.price(i)
        for j in range(n):
            floor = self.price(m + j)
            # However little its variable is worth, a cost that is missed may hide a ray.
            if fabs(c[j]) > NOISE * min(floor, largest):
                floor = min(floor, MOST_CANCELLATION * fabs(c[j]))
            allowed[m + j] = terms[j] * discount + floor
            slack[m + j] += rounding(terms[j])
            gradient[j] = problem.sense * c[j] + self.Qx[j] - gradient[j] - self.multipliers[m + j]
            errors[j] = relative(fabs(gradient[j]), allowed[m + j], slack[m + j])
            gradient[j] = errors[j] * allowed[m + j]
        self.dual = most(errors, n)
        self.as_stated = max(
            self.as_stated, most(gradient, n) / (1 + max(largest, most(self.Qx, n)))
        )
        return self.measure_signs(Box(self.multipliers, allowed, slack), errors)

    cdef int measure_signs(self, Box box, double* errors) except -1:
        """And the terms of the dual objective."""
        cdef int lines = self.m + self.n
        curvature, s_cone = self.problem.curvature, self.answer.s_cone
        s_cone = None if s_cone is None else fitting(s_cone, self.n)
        self.gain_count = lines + (0 if curvature is None else len(curvature.signs))
        self.gains = self.memory.reals(self.gain_count)
        pressed(self.problem, box, NULL if s_cone is None else reals(s_cone), errors, self.gains)
        self.dual = larger(self.dual, most(errors, lines))
        if curvature is not None:
            y, t, sizes = self.answer.y, curvature.tangents(self.answer), box.sizes + self.m
            beyond = curvature.outside_dual_cones(y, t, copied(sizes, self.n))
            self.dual = larger(self.dual, largest_of(beyond))
            add_array(curvature.dual_terms(y, t), self.gains + lines, self.gain_count - lines)
        return 0

    cdef int measure_gap(self) except -1:
        cdef Plain problem = self.problem
        cdef Sum costs = Sum(0, 0), gains = Sum(0, 0)
        cdef double all_gains = 0, blurred = 0, offset = problem.sense * problem.offset
        cdef Py_ssize_t i
        for i in range(self.n):
            add_to(&costs, problem.sense * reals(problem.c)[i] * self.x[i])
            blurred += rounding(fabs(self.x[i]) * self.Q_terms[i])
        for i in range(self.gain_count):
            add_to(&gains, self.gains[i])
            all_gains += fabs(self.gains[i])
        for i in range(self.m):
            blurred += self.blur[i] * fabs(reals(problem.b)[i])
            self.rounding += rounding(fabs(self.multipliers[i]) * self.row_terms[i])
        cdef double value = value_of(costs) + self.quadratic
        cdef double bound = value_of(gains) - self.quadratic
        self.objective = problem.sense * (value + offset)
        self.dual_objective = problem.sense * (bound + offset)
        self.size = min(fabs(value), fabs(value + offset))
        self.terms = self.size + max(
            self.largest_cost, self.quadratic, most(self.gains, self.gain_count) / MOST_CANCELLATION
        )
        # The bound can exceed the value only as far as the data are inconsistent.
        cdef double gap = self.beside(
            self.terms + all_gains * (bound > value), max(fabs(value - bound) - blurred, 0)
        )
        gap = gap if gap + blurred + self.terms < INFINITY else INFINITY
        self.errors = Errors(self.primal, self.dual, gap)
        self.worst = max(self.primal, self.dual, gap)
        return 0


cdef double discount_of(const double* constants, const double* terms, int count) noexcept:
    cdef double share = 0
    cdef int i
    for i in range(count):
        if constants[i] > 0:
            share = larger(share, constants[i] / terms[i])
    return min(1.0, MOST_CANCELLATION * share if share else 1.0)


cdef double largest_of(array) except? -1:
    array = as_reals(array)
    return most(reals(array), length(array))
