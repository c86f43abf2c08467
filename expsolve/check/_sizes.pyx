"""The size that each entry of an answer has by nature, in whatever units it was written.

An error can be weighed against the terms that it is the sum of, unless these all vanish at the
solution. A vanishing variable is then as large as the least change in it that would matter to one
of its rows. So sizes spread from the rows that have a constant to their variables, from those to
their other rows, and across each cone in the way that its automorphisms allow.
"""

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ..base._arrays cimport flag, new_reals, reals
from ..base._turns cimport await_turn, give_way
from ._plain cimport EXP, EXP_DUAL, HYPERBOLIC, PSD, ROTATED, SECOND_ORDER, fitting

cdef double VANISHING = 30  # a line this many times smaller than its neighbour suggests vanishes
cdef double CANCELLED = 1e4  # and so does a sum this many times smaller than its terms
cdef double NOISE = 1e-12  # a constant this small beside the size of its line

cdef enum:  # how far a line has come
    UNSEEN, WAITING, SIZED

cdef enum:  # what a cone may assume of the members that have no size yet
    NOTHING, OWN_VALUES, ALIKE


cdef inline int crossing(Line line, Py_ssize_t p) noexcept nogil:
    return line.first + line.at[p]


cdef inline double entry(Line line, Py_ssize_t p) noexcept nogil:
    return fabs(line.values[p])


@cython.final
cdef class Lines:
    """The rows of a matrix and then its columns, each with the lines that it crosses.

    One more line, the last, is for the objective.
    """

    def __init__(self, Sparse A not None, Table table not None):
        """The members of the cones are numbered as lines."""
        cdef int k
        cdef int64_t p
        self.rows, self.count, self.memory = A.rows, A.rows + A.columns, Arena()
        self.by_rows, self.by_columns = A, A.transposed()
        self.table, self.cones, self.kinds = table, table.count, table.kinds
        self.firsts, self.members, self.weights = table.starts, table.members, table.weights
        self.cone_of = self.memory.ints(self.count + 1, -1)
        for k in range(self.cones):
            for p in range(self.firsts[k], self.firsts[k + 1]):
                self.cone_of[self.members[p]] = k

    cdef int write_sizes(self, Magnitudes given, double* sizes) except -1:
        """The size of each line, apart from its own terms. `sizes` begins as zeros."""
        cdef Spread spread = Spread.__new__(Spread)
        spread.begin(self, given)
        with nogil:
            give_way()
            spread.run()
            spread.write_final_sizes(sizes)
            await_turn()
        return 0


def natural_sizes(Sparse A not None, cones, values, extras, constants, costs):
    """From `Magnitudes` whose rooms are the constants."""
    cdef int count = A.rows + A.columns
    values, extras = fitting(values, count), fitting(extras, count)
    constants, costs, sizes = fitting(constants, count), fitting(costs, count), new_reals(count)
    cdef Lines lines = Lines(A, Table(cones, count))
    lines.write_sizes(
        Magnitudes(reals(values), reals(extras), reals(constants), reals(constants), reals(costs)),
        reals(sizes),
    )
    return sizes


@cython.final
cdef class Spread:
    cdef Lines lines
    cdef Arena memory
    cdef int objective
    cdef const double* values
    cdef const double* constants
    cdef const double* rooms
    cdef const double* costs
    cdef double* own  # the largest term that varies
    cdef double* size  # as it is handed on; of a waiting line, what it has been offered
    cdef flag* state
    cdef flag* anchored
    cdef flag* noisy
    cdef flag* touched
    cdef int* queue
    cdef int* waiting
    cdef int* cones
    cdef int head, tail, waiting_sums, waiting_variables, touched_cones

    cdef int begin(self, Lines lines, Magnitudes given) except -1:
        cdef int count = lines.count + 1
        self.lines, self.objective, self.memory = lines, lines.count, Arena()
        self.values, self.constants = given.values, given.constants
        self.rooms, self.costs = given.rooms, given.costs
        self.own, self.size = self.memory.reals(count), self.memory.reals(count)
        self.state, self.anchored = self.memory.flags(count), self.memory.flags(count)
        self.noisy, self.touched = self.memory.flags(count), self.memory.flags(lines.cones)
        self.queue, self.waiting = self.memory.ints(count), self.memory.ints(count)
        self.cones = self.memory.ints(lines.cones)
        if given.extras:
            memcpy(self.own, given.extras, lines.count * sizeof(double))
        return 0

    cdef inline bint is_sum(self, int k) noexcept nogil:
        return k < self.lines.rows or k == self.objective

    cdef inline bint is_sized(self, int k) noexcept nogil:
        return self.state[k] == SIZED

    cdef inline int64_t length(self, int k) noexcept nogil:
        return self.lines.line(k).count

    cdef void run(self) noexcept nogil:
        cdef int k
        self.measure_terms()
        self.anchor(False)
        self.flood()
        self.anchor(True)
        self.flood_through_cones()
        # What is left is held by no constant, so that its solution may as well be zero.
        for k in range(self.objective):
            self.offer(k, min(self.rooms[k], 1), True)
        self.flood_through_cones()
        for k in range(self.objective):
            self.offer(k, not self.is_sum(k), True)
        self.flood()

    cdef void flood_through_cones(self) noexcept nogil:
        cdef int cone, assumed
        self.flood()
        for assumed in range(OWN_VALUES, ALIKE + 1):
            for cone in range(self.lines.cones if self.tail <= self.objective else 0):
                self.cross_cone(cone, assumed)
            self.flood()

    cdef void measure_terms(self) noexcept nogil:
        cdef int k, cone
        cdef int64_t p
        cdef Line line
        cdef double most, largest = 0
        for k in range(self.lines.rows, self.objective):
            self.own[k] = self.values[k]
            largest = max(largest, self.own[k])
            self.own[self.objective] = max(self.own[self.objective], self.costs[k] * self.own[k])
        for k in range(self.lines.rows):
            most = 0
            line = self.lines.line(k)
            for p in range(line.count):
                self.own[k] = max(self.own[k], entry(line, p) * self.own[crossing(line, p)])
                most = max(most, entry(line, p))
            self.noisy[k] = self.constants[k] <= NOISE * most * largest
        for cone in range(self.lines.cones):
            if self.lines.kinds[cone] == SECOND_ORDER or self.lines.kinds[cone] == HYPERBOLIC:
                most = 0
                for p in range(self.lines.firsts[cone], self.lines.firsts[cone + 1]):
                    most = max(most, self.own[self.lines.members[p]])
                for p in range(self.lines.firsts[cone], self.lines.firsts[cone + 1]):
                    self.own[self.lines.members[p]] = most

    cdef void anchor(self, bint noisy) noexcept nogil:
        """Start from the constants, but not from a limit that is far away."""
        cdef int k
        for k in range(self.objective):
            if self.constants[k] > 0 and self.noisy[k] == noisy and not self.is_sized(k):
                if VANISHING * self.own[k] >= self.constants[k] or self.shapes_a_cone(k):
                    self.anchored[k] = True
                    self.settle(k, max(self.own[k], self.constants[k]))

    cdef inline bint shapes_a_cone(self, int k) noexcept nogil:
        """Of the constants in cones, only the radius of a ball may be a limit that is far away."""
        cdef int cone = self.lines.cone_of[k]
        return cone >= 0 and not (
            self.lines.kinds[cone] == SECOND_ORDER
            and self.lines.members[self.lines.firsts[cone]] == k
        )

    cdef inline void settle(self, int k, double size) noexcept nogil:
        self.size[k], self.state[k], self.queue[self.tail] = size, SIZED, k
        self.tail += 1

    cdef inline void offer(self, int k, double size, bint telling) noexcept nogil:
        """A line that does not vanish keeps its own size. One that does waits for other offers."""
        if self.is_sized(k) or not 0 < size < INFINITY:
            return
        if size <= VANISHING * self.own[k] and (telling or self.own[k] <= VANISHING * size):
            self.settle(k, self.own[k])
        elif self.state[k] == WAITING:
            self.size[k] = max(self.size[k], size) if self.is_sum(k) else min(self.size[k], size)
        elif self.is_sum(k):
            self.size[k], self.state[k], self.waiting[self.waiting_sums] = size, WAITING, k
            self.waiting_sums += 1
        else:
            self.size[k], self.state[k] = size, WAITING
            self.waiting[self.objective - self.waiting_variables] = k
            self.waiting_variables += 1

    cdef void flood(self) noexcept nogil:
        cdef int k, count
        while True:
            while self.head < self.tail:
                self.head += 1
                self.hand_on(self.queue[self.head - 1])
            if self.touched_cones:
                count, self.touched_cones = self.touched_cones, 0
                for k in range(count):
                    self.touched[self.cones[k]] = False
                    self.cross_cone(self.cones[k], NOTHING)
            elif self.waiting_variables:
                count, self.waiting_variables = self.waiting_variables, 0
                for k in range(count):
                    self.stop_waiting(self.waiting[self.objective - k])
            elif self.waiting_sums:
                count, self.waiting_sums = self.waiting_sums, 0
                for k in range(count):
                    self.stop_waiting(self.waiting[k])
            else:
                return

    cdef inline void stop_waiting(self, int k) noexcept nogil:
        if self.state[k] == WAITING:
            self.settle(k, max(self.size[k], self.own[k]))

    cdef void hand_on(self, int k) noexcept nogil:
        cdef double size = self.size[k]
        cdef int j, cone = self.lines.cone_of[k]
        cdef int64_t p
        cdef Line line
        if k == self.objective:
            for j in range(self.objective):
                if self.costs[j] > 0:
                    self.offer(j, size / self.costs[j], True)
        elif self.is_sum(k):
            line = self.lines.line(k)
            for p in range(line.count):
                self.offer(crossing(line, p), size / entry(line, p), True)
        else:
            self.offer(self.objective, size * self.costs[k], False)
            line = self.lines.line(k)
            for p in range(line.count):
                self.offer(crossing(line, p), size * entry(line, p), False)
        if cone >= 0 and not self.touched[cone]:
            self.touched[cone], self.cones[self.touched_cones] = True, cone
            self.touched_cones += 1

    cdef void cross_cone(self, int cone, int assumed) noexcept nogil:
        cdef int kind = self.lines.kinds[cone]
        cdef int64_t first = self.lines.firsts[cone], end = self.lines.firsts[cone + 1]
        if assumed == ALIKE or kind == SECOND_ORDER or kind == HYPERBOLIC:
            self.share(first, end)
        elif kind == EXP or kind == EXP_DUAL:
            self.cross_exponential(first, assumed)
        elif kind == PSD:
            self.cross_matrix(first, <int>sqrt(2.0 * (end - first)), assumed)
        else:
            self.cross_power(first, end, kind == ROTATED, assumed)

    cdef void share(self, int64_t first, int64_t end) noexcept nogil:
        cdef double most = 0
        cdef int64_t p
        for p in range(first, end):
            if self.is_sized(self.lines.members[p]):
                most = max(most, self.size[self.lines.members[p]])
        for p in range(first, end):
            self.offer(self.lines.members[p], most, True)

    cdef void cross_exponential(self, int64_t first, int assumed) noexcept nogil:
        """The last two members have the same units. The first is as far from vanishing as they."""
        cdef int k = self.lines.members[first], second = self.lines.members[first + 1]
        self.share(first + 1, first + 3)
        if assumed == NOTHING:
            return
        if self.is_sized(second):
            self.offer(k, self.own[k] * self.size[second] / self.extent(second), True)
        elif self.is_sized(k):
            self.offer(second, self.own[second] * self.size[k] / self.extent(k), True)

    cdef inline double extent(self, int k) noexcept nogil:
        return max(self.own[k], self.constants[k])

    cdef inline double level(self, int k) noexcept nogil:
        """The size of a tail, which is raised to a power: its value, if that stands out at all."""
        if not self.is_sized(k):
            return 0
        return self.values[k] if CANCELLED * self.values[k] >= self.size[k] else self.size[k]

    cdef void cross_power(
        self, int64_t first, int64_t end, bint rotated, int assumed
    ) noexcept nogil:
        """The tails have the units of the heads' geometric mean."""
        cdef const int64_t* members = self.lines.members
        cdef double weight, total = 0, unknown = 0, mean = 0, tail = 0
        cdef int k, missing = 0
        cdef int64_t p, tails = first
        while tails < end and (tails < first + 2 if rotated else self.lines.weights[tails] > 0):
            k, weight = members[tails], 1 if rotated else self.lines.weights[tails]
            mean += weight * log(self.size[k] if self.is_sized(k) else self.own[k] or 1)
            total += weight
            unknown += 0 if self.is_sized(k) else weight
            missing += not self.is_sized(k)
            tails += 1
        for p in range(tails, end):
            tail = max(tail, self.level(members[p]))
        self.share(tails, end)
        if not missing:
            for p in range(tails, end):
                self.offer(members[p], exp(mean / total), True)
        elif tail > 0 and (missing == 1 or assumed != NOTHING):
            for p in range(first, tails):
                k = members[p]
                self.offer(k, (self.own[k] or 1) * exp((total * log(tail) - mean) / unknown), True)

    cdef void cross_matrix(self, int64_t first, int order, int assumed) noexcept nogil:
        """Each pair of diagonal entries, with the one between them, is a rotated cone."""
        cdef const int64_t* members = self.lines.members
        cdef int64_t r, c
        cdef int i, j, k
        cdef double tail
        for r in range(order):
            i = members[first + r * (r + 3) // 2]
            for c in range(r):
                j, k = members[first + c * (c + 3) // 2], members[first + r * (r + 1) // 2 + c]
                tail = self.level(k)
                if self.is_sized(i) and self.is_sized(j):
                    self.offer(k, sqrt(self.size[i]) * sqrt(self.size[j]), True)
                elif self.is_sized(i):
                    self.offer_square(j, tail * (tail / self.size[i]), assumed)
                elif self.is_sized(j):
                    self.offer_square(i, tail * (tail / self.size[j]), assumed)
                elif assumed != NOTHING:
                    self.offer_square(i, tail * sqrt(self.own[i] / self.own[j]), assumed)
                    self.offer_square(j, tail * sqrt(self.own[j] / self.own[i]), assumed)

    cdef inline void offer_square(self, int k, double size, int assumed) noexcept nogil:
        """Of the many entries in its row, a small one says little about a diagonal entry."""
        self.offer(k, size, assumed != NOTHING and self.own[k] <= CANCELLED * size)

    cdef void write_final_sizes(self, double* final) noexcept nogil:
        cdef double term, most, second
        cdef int k
        cdef int64_t p
        cdef Line line
        for k in range(self.lines.rows, self.objective):
            final[k] = self.size_of_variable(k)
        for k in range(self.lines.rows):
            most = second = 0
            line = self.lines.line(k)
            for p in range(line.count):
                term = entry(line, p) * final[crossing(line, p)]
                most, second = max(most, term), max(second, min(most, term))
            # A term matters only as far as another can balance it.
            term = second if self.length(k) > 1 else most if self.length(k) else self.size[k]
            if self.constants[k] == 0 or (self.noisy[k] and self.constants[k] <= NOISE * term):
                final[k] = term

    cdef double size_of_variable(self, int j) noexcept nogil:
        """The least change that matters to a row in which it has company."""
        cdef double least = INFINITY
        cdef int64_t p
        cdef Line line
        if self.anchored[j]:
            return self.size[j]
        if self.costs[j] > 0:
            least = self.size[self.objective] / self.costs[j]
        line = self.lines.line(j)
        for p in range(line.count):
            if self.length(crossing(line, p)) > 1 or self.anchored[crossing(line, p)]:
                least = min(least, self.size[crossing(line, p)] / entry(line, p))
        return max(least, self.own[j]) if least < INFINITY else self.size[j]
