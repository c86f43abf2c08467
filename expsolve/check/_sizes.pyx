# cython: boundscheck=True
"""The size that each entry of an answer has by nature, in whatever units it was written.

An error can be weighed against the terms that it is the sum of, unless these all vanish at the
solution. A vanishing variable is then as large as the least change in it that would matter to one
of its rows. So sizes spread from the rows that have a constant to their variables, from those to
their other rows, and across each cone in the way that its automorphisms allow.
"""

import numpy as np

from ..domain import Kind

cimport cython
from libc.math cimport INFINITY, exp, fabs, log, sqrt
from libc.stdint cimport int64_t

cdef double VANISHING = 30  # a line this many times smaller than its neighbour suggests vanishes
cdef double CANCELLED = 1e4  # and so does a sum this many times smaller than its terms
cdef double NOISE = 1e-12  # a constant this small beside the size of its line

cdef int SECOND_ORDER = Kind.SECOND_ORDER, ROTATED = Kind.ROTATED, EXP = Kind.EXP
cdef int EXP_DUAL = Kind.EXP_DUAL, HYPERBOLIC = Kind.HYPERBOLIC, PSD = Kind.PSD

cdef enum:  # how far a line has come
    UNSEEN, WAITING, SIZED

cdef enum:  # what a cone may assume of the members that have no size yet
    NOTHING, OWN_VALUES, ALIKE


@cython.final
cdef class Lines:
    """The rows of a matrix and then its columns, each with the lines that it crosses.

    One more line, the last, is for the objective.
    """

    cdef int rows, count
    cdef int64_t[::1] starts
    cdef int[::1] crossing, cone_of
    cdef double[::1] entries
    cdef const signed char[::1] kinds
    cdef const int64_t[::1] firsts, members
    cdef const double[::1] weights

    def __init__(self, A, cones):
        """The members of `cones` are numbered as lines."""
        cdef const int[:] indptr = np.asarray(A.indptr, np.intc)
        cdef const int[:] indices = np.asarray(A.indices, np.intc)
        cdef const double[:] data = np.asarray(A.data, float)
        cdef int i, j, k
        cdef int64_t p
        self.rows, self.count = A.shape[0], A.shape[0] + A.shape[1]
        self.starts = np.zeros(self.count + 2, np.int64)
        for i in range(self.rows):
            self.starts[i + 2] = indptr[i + 1] - indptr[i]
            for p in range(indptr[i], indptr[i + 1]):
                self.starts[self.rows + indices[p] + 2] += 1
        for k in range(self.count):
            self.starts[k + 2] += self.starts[k + 1]
        self.crossing = np.empty(self.starts[self.count + 1], np.intc)
        self.entries = np.empty(self.starts[self.count + 1])
        for i in range(self.rows):
            for p in range(indptr[i], indptr[i + 1]):
                j = self.rows + indices[p]
                self.append(i, j, data[p])
                self.append(j, i, data[p])

        self.kinds = np.ascontiguousarray(cones.kinds, np.int8)
        self.firsts = np.ascontiguousarray(cones.starts, np.int64)
        self.members = np.ascontiguousarray(cones.members, np.int64)
        self.weights = np.ascontiguousarray(cones.weights)
        self.cone_of = np.full(self.count + 1, -1, np.intc)
        for k in range(self.kinds.shape[0]):
            for p in range(self.firsts[k], self.firsts[k + 1]):
                self.cone_of[self.members[p]] = k

    cdef inline void append(self, int line, int other, double entry) noexcept:
        self.crossing[self.starts[line + 1]] = other
        self.entries[self.starts[line + 1]] = fabs(entry)
        self.starts[line + 1] += 1

    def sizes(self, values, extras, constants, rooms, costs):
        """The size of each line, apart from its own terms.

        Every argument has a magnitude for each line: its value, a term beside those of the matrix,
        the constant that it is held to, a size to fall back on or 0, and a column's cost.
        """
        return Spread(self, values, extras, constants, rooms, costs).run()


@cython.final
cdef class Spread:
    cdef Lines lines
    cdef int objective
    cdef const double[::1] values, constants, rooms, costs
    cdef double[::1] own  # the largest term that varies
    cdef double[::1] size  # as it is handed on; of a waiting line, what it has been offered
    cdef signed char[::1] state, anchored, noisy, touched
    cdef int[::1] queue, waiting, cones
    cdef int head, tail, waiting_sums, waiting_variables, touched_cones

    def __init__(self, Lines lines, values, extras, constants, rooms, costs):
        self.lines, self.objective = lines, lines.count
        self.values, self.constants, self.rooms, self.costs = values, constants, rooms, costs
        self.own, self.size = np.append(extras, 0.0), np.zeros(lines.count + 1)
        self.state, self.anchored, self.noisy = np.zeros((3, lines.count + 1), np.int8)
        self.queue, self.waiting = np.empty((2, lines.count + 1), np.intc)
        self.touched = np.zeros(lines.kinds.shape[0], np.int8)
        self.cones = np.empty(lines.kinds.shape[0], np.intc)

    cdef inline bint is_sum(self, int k) noexcept:
        return k < self.lines.rows or k == self.objective

    cdef inline bint is_sized(self, int k) noexcept:
        return self.state[k] == SIZED

    cdef inline int64_t length(self, int k) noexcept:
        return self.lines.starts[k + 1] - self.lines.starts[k]

    cdef object run(self):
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
        return self.final_sizes()

    cdef void flood_through_cones(self) noexcept:
        cdef int cone, assumed
        self.flood()
        for assumed in range(OWN_VALUES, ALIKE + 1):
            for cone in range(self.touched.shape[0] if self.tail <= self.objective else 0):
                self.cross_cone(cone, assumed)
            self.flood()

    cdef void measure_terms(self) noexcept:
        cdef Lines lines = self.lines
        cdef int k, cone
        cdef int64_t p
        cdef double most, largest = 0
        for k in range(lines.rows, self.objective):
            self.own[k] = self.values[k]
            largest = max(largest, self.own[k])
            self.own[self.objective] = max(self.own[self.objective], self.costs[k] * self.own[k])
        for k in range(lines.rows):
            most = 0
            for p in range(lines.starts[k], lines.starts[k + 1]):
                self.own[k] = max(self.own[k], lines.entries[p] * self.own[lines.crossing[p]])
                most = max(most, lines.entries[p])
            self.noisy[k] = self.constants[k] <= NOISE * most * largest
        for cone in range(lines.kinds.shape[0]):
            if lines.kinds[cone] == SECOND_ORDER or lines.kinds[cone] == HYPERBOLIC:
                most = 0
                for p in range(lines.firsts[cone], lines.firsts[cone + 1]):
                    most = max(most, self.own[lines.members[p]])
                for p in range(lines.firsts[cone], lines.firsts[cone + 1]):
                    self.own[lines.members[p]] = most

    cdef void anchor(self, bint noisy) noexcept:
        """Start from the constants, but not from a limit that is far away."""
        cdef int k
        for k in range(self.objective):
            if self.constants[k] > 0 and self.noisy[k] == noisy and not self.is_sized(k):
                if VANISHING * self.own[k] >= self.constants[k] or self.shapes_a_cone(k):
                    self.anchored[k] = True
                    self.settle(k, max(self.own[k], self.constants[k]))

    cdef inline bint shapes_a_cone(self, int k) noexcept:
        """Of the constants in cones, only the radius of a ball may be a limit that is far away."""
        cdef Lines lines = self.lines
        cdef int cone = lines.cone_of[k]
        return cone >= 0 and not (
            lines.kinds[cone] == SECOND_ORDER and lines.members[lines.firsts[cone]] == k
        )

    cdef inline void settle(self, int k, double size) noexcept:
        self.size[k], self.state[k], self.queue[self.tail] = size, SIZED, k
        self.tail += 1

    cdef inline void offer(self, int k, double size, bint telling) noexcept:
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

    cdef void flood(self) noexcept:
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

    cdef inline void stop_waiting(self, int k) noexcept:
        if self.state[k] == WAITING:
            self.settle(k, max(self.size[k], self.own[k]))

    cdef void hand_on(self, int k) noexcept:
        cdef Lines lines = self.lines
        cdef double size = self.size[k]
        cdef int j, cone = lines.cone_of[k]
        cdef int64_t p
        if k == self.objective:
            for j in range(self.objective):
                if self.costs[j] > 0:
                    self.offer(j, size / self.costs[j], True)
        elif self.is_sum(k):
            for p in range(lines.starts[k], lines.starts[k + 1]):
                self.offer(lines.crossing[p], size / lines.entries[p], True)
        else:
            self.offer(self.objective, size * self.costs[k], False)
            for p in range(lines.starts[k], lines.starts[k + 1]):
                self.offer(lines.crossing[p], size * lines.entries[p], False)
        if cone >= 0 and not self.touched[cone]:
            self.touched[cone], self.cones[self.touched_cones] = True, cone
            self.touched_cones += 1

    cdef void cross_cone(self, int cone, int assumed) noexcept:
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

    cdef void share(self, int64_t first, int64_t end) noexcept:
        cdef double most = 0
        cdef int64_t p
        for p in range(first, end):
            if self.is_sized(self.lines.members[p]):
                most = max(most, self.size[self.lines.members[p]])
        for p in range(first, end):
            self.offer(self.lines.members[p], most, True)

    cdef void cross_exponential(self, int64_t first, int assumed) noexcept:
        """The last two members have the same units. The first is as far from vanishing as they."""
        cdef int k = self.lines.members[first], second = self.lines.members[first + 1]
        self.share(first + 1, first + 3)
        if assumed == NOTHING:
            return
        if self.is_sized(second):
            self.offer(k, self.own[k] * self.size[second] / self.extent(second), True)
        elif self.is_sized(k):
            self.offer(second, self.own[second] * self.size[k] / self.extent(k), True)

    cdef inline double extent(self, int k) noexcept:
        return max(self.own[k], self.constants[k])

    cdef inline double level(self, int k) noexcept:
        """The size of a tail, which is raised to a power: its value, if that stands out at all."""
        if not self.is_sized(k):
            return 0
        return self.values[k] if CANCELLED * self.values[k] >= self.size[k] else self.size[k]

    cdef void cross_power(self, int64_t first, int64_t end, bint rotated, int assumed) noexcept:
        """The tails have the units of the heads' geometric mean."""
        cdef const int64_t[::1] members = self.lines.members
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

    cdef void cross_matrix(self, int64_t first, int order, int assumed) noexcept:
        """Each pair of diagonal entries, with the one between them, is a rotated cone."""
        cdef const int64_t[::1] members = self.lines.members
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

    cdef inline void offer_square(self, int k, double size, int assumed) noexcept:
        """Of the many entries in its row, a small one says little about a diagonal entry."""
        self.offer(k, size, assumed != NOTHING and self.own[k] <= CANCELLED * size)

    cdef object final_sizes(self):
        cdef Lines lines = self.lines
        cdef double[::1] final = np.zeros(self.objective)
        cdef double term, most, second
        cdef int k
        cdef int64_t p
        for k in range(lines.rows, self.objective):
            final[k] = self.size_of_variable(k)
        for k in range(lines.rows):
            most = second = 0
            for p in range(lines.starts[k], lines.starts[k + 1]):
                term = lines.entries[p] * final[lines.crossing[p]]
                most, second = max(most, term), max(second, min(most, term))
            # A term matters only as far as another can balance it.
            term = second if self.length(k) > 1 else most if self.length(k) else self.size[k]
            if self.constants[k] == 0 or (self.noisy[k] and self.constants[k] <= NOISE * term):
                final[k] = term
        return final.base

    cdef double size_of_variable(self, int j) noexcept:
        """The least change that matters to a row in which it has company."""
        cdef Lines lines = self.lines
        cdef double least = INFINITY
        cdef int64_t p
        if self.anchored[j]:
            return self.size[j]
        if self.costs[j] > 0:
            least = self.size[self.objective] / self.costs[j]
        for p in range(lines.starts[j], lines.starts[j + 1]):
            if self.length(lines.crossing[p]) > 1 or self.anchored[lines.crossing[p]]:
                least = min(least, self.size[lines.crossing[p]] / lines.entries[p])
        return max(least, self.own[j]) if least < INFINITY else self.size[j]
