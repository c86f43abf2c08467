"""Elimination of the short columns, at the bottom of the tree.

It is right-looking: each column subtracts its outer product from the later ones at once. Every
thread but the first sums its updates of the tall columns apart.
"""

cimport cython
from libc.math cimport fabs

from ..base._arrays cimport reals
from ..base._team cimport end_of, first_of, parts_for, share
from ..base._turns cimport await_turn, give_way
from ._dense cimport accept_pivot


@cython.final
cdef class ShortColumns:
    def __init__(self, Storage storage not None, magnitudes):
        self.storage, self.memory = storage, Arena()
        cdef int64_t pairs = 0
        cdef int column
        for column in range(storage.shorts):
            pairs += self.pairs(column)
        self.targets = self.memory.ints(pairs)
        self.cut(pairs, reals(magnitudes))
        with nogil:
            give_way()
            share(find_targets, <void*>self, self.count)
            await_turn()

    cdef inline int64_t pairs(self, int column) noexcept nogil:
        cdef const int64_t* starts = self.storage.column_starts + column
        return (starts[1] - starts[0]) * (starts[1] - starts[0] - 1) // 2

    cdef int cut(self, int64_t pairs, double* magnitudes) except -1:
        """Into stretches of about equal work, as far as that repays the sums kept apart."""
        cdef Storage storage = self.storage
        cdef const int64_t* starts = storage.column_starts
        cdef int column, reach = 0, shorts = storage.shorts, talls = storage.n - shorts
        cdef int64_t at, done = 0, tall_entries = starts[storage.n] - starts[shorts]
        cdef double work = pairs + 3.0 * (starts[shorts] + shorts)
        cdef int parts = parts_for(work)
        parts = <int>min(<double>parts, 1 + work / (1 + tall_entries + 2 * talls))
        self.stretches, self.count = <Stretch*>self.memory.take(parts, sizeof(Stretch)), 1
        cdef Stretch* last = self.stretches
        last.targets, last.end = self.targets, shorts
        last.values, last.pivots, last.magnitudes = storage.values, storage.pivots, magnitudes
        for column in range(shorts if parts > 1 else 0):
            if reach < column and done + 3 * (starts[column] + column) > work * self.count / parts:
                last.end, last, self.count = column, last + 1, self.count + 1
                last.first, last.end, last.targets = column, shorts, self.targets + done
                last.values = self.memory.reals(tall_entries) - starts[shorts]
                last.pivots = self.memory.reals(talls) - shorts
                last.magnitudes = self.memory.reals(talls) - shorts
            for at in range(starts[column], starts[column + 1]):
                reach = max(reach, storage.rows[at] if storage.rows[at] < shorts else 0)
            done += self.pairs(column)
        return 0

    cdef void find_targets(self, Stretch* stretch) noexcept nogil:
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef int* target = <int*>stretch.targets
        cdef int64_t i, j, at
        cdef int column
        for column in range(stretch.first, stretch.end):
            for j in range(starts[column], starts[column + 1]):
                at = starts[rows[j]]
                for i in range(j + 1, starts[column + 1]):
                    if rows[j] < self.storage.shorts:  # where a scan is quicker than a search
                        while rows[at] != rows[i]:
                            at += 1
                        target[0] = at - starts[rows[j]]
                    else:
                        target[0] = self.storage.locate(rows[i], rows[j])
                    target += 1

    cdef void eliminate(self, Pivoting* rule) noexcept nogil:
        cdef int k
        for k in range(self.count):
            self.stretches[k].rule = rule[0]
        share(eliminate_stretch, <void*>self, self.count)
        if self.count > 1:
            share(gather, <void*>self, self.count)
        for k in range(self.count):
            rule.corrected += self.stretches[k].rule.corrected
            rule.failed |= self.stretches[k].rule.failed

    cdef void eliminate_stretch(self, Stretch* stretch, Pivoting* rule) noexcept nogil:
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef const int* target = stretch.targets
        cdef double* values = self.storage.values
        cdef double* later
        cdef double reciprocal, multiple, square
        cdef int64_t i, j, end
        cdef int column, row, shorts = self.storage.shorts
        cdef Stretch* sums
        for column in range(stretch.first, stretch.end):
            reciprocal = 1 / accept_pivot(rule, column, rule.pivots[column])
            end = starts[column + 1]
            for j in range(starts[column], end):
                row = rows[j]
                sums = self.stretches if row < shorts else stretch
                multiple = values[j] * reciprocal
                square = multiple * values[j]
                values[j] = multiple
                sums.pivots[row] -= square
                sums.magnitudes[row] += fabs(square)
                later = sums.values + starts[row]
                for i in range(j + 1, end):
                    later[target[0]] -= multiple * values[i]
                    target += 1

    cdef void gather(self, Part part) noexcept nogil:
        cdef const int64_t* starts = self.storage.column_starts
        cdef int k, shorts = self.storage.shorts, n = self.storage.n
        cdef Stretch* shared = self.stretches
        for k in range(1, self.count):
            move(shared[k].values, shared.values, starts[shorts], starts[n], part)
            move(shared[k].pivots, shared.pivots, shorts, n, part)
            move(shared[k].magnitudes, shared.magnitudes, shorts, n, part)


cdef inline void move(
    double* sums, double* to, int64_t first, int64_t end, Part part
) noexcept nogil:
    cdef int64_t i
    for i in range(first + first_of(part, end - first), first + end_of(part, end - first)):
        to[i], sums[i] = to[i] + sums[i], 0


cdef void find_targets(void* job, Part part) noexcept nogil:
    (<ShortColumns>job).find_targets((<ShortColumns>job).stretches + part.number)


cdef void eliminate_stretch(void* job, Part part) noexcept nogil:
    cdef Stretch* stretch = (<ShortColumns>job).stretches + part.number
    (<ShortColumns>job).eliminate_stretch(stretch, &stretch.rule)


cdef void gather(void* job, Part part) noexcept nogil:
    (<ShortColumns>job).gather(part)
