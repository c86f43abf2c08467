"""Numeric LDL': load the matrix, eliminate the short columns, then the supernodes."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memset
from numpy cimport ndarray

from ..base._arrays cimport as_bytes, as_ints, flag, flags, ints, new_reals
from ..base._turns cimport await_turn, give_way
from ._dense cimport accept_pivot

from ..base.threads import run_parts
from .schedule import factor_tasks


@cython.final
cdef class Factorizer:
    """Fills `storage` from matrices with the given upper triangle, and these signs of pivots."""

    def __init__(self, Storage storage not None, upper, signs, int threads):
        self.storage, self.memory = storage, Arena()
        cdef ndarray indptr = as_ints(upper.indptr), indices = as_ints(upper.indices)
        signs = as_bytes(signs)
        cdef flag* by_column = self.memory.flags(storage.n)
        cdef int column
        for column in range(storage.n):
            by_column[column] = flags(signs)[storage.node_of[column]]
            if by_column[column] not in (1, -1):
                raise ValueError("expected a sign, +1 or -1, for each node")
        self.rule.signs, self.rule.magnitudes = by_column, self.memory.reals(storage.n)
        self.rule.pivots, self.rule.reciprocals = storage.pivots, storage.reciprocals
        with nogil:
            give_way()
            self.find_destinations(ints(indptr), ints(indices))
            self.find_targets()
            await_turn()
        if storage.shorts < storage.blocks:
            self.share_out(threads)

    cdef int factor(
        self, const double* values, const double* shift, double inflation, double boost
    ) except -2 nogil:
        """The number of corrected pivots, or -1 if a pivot is not finite."""
        self.rule.inflation, self.rule.boost = inflation, boost
        self.rule.corrected, self.rule.failed = 0, False
        self.load(values, shift)
        self.eliminate_short_columns(&self.rule)
        if self.alone is not None:
            self.tasks.reset()
            self.alone.factor(&self.rule)
        elif self.workspaces is not None:
            self.factor_side_by_side()
        return -1 if self.rule.failed else self.rule.corrected

    cdef int factor_side_by_side(self) except -1 with gil:
        self.tasks.reset()
        run_parts(self.factor_supernodes, len(self.workspaces))
        return 0

    def factor_supernodes(self, int thread):
        cdef Supernodes workspace = self.workspaces[thread]
        cdef Pivoting rule = self.rule
        rule.corrected = 0
        with nogil:
            workspace.factor(&rule)
        self.rule.corrected += rule.corrected
        self.rule.failed |= rule.failed

    cdef int share_out(self, int threads) except -1:
        cdef Storage storage = self.storage
        updates, flops = storage.layout.supernode_updates()
        threads, order, starts = factor_tasks(storage.layout, flops, threads)
        self.tasks = Tasks(order, starts)
        cdef int64_t below = storage.row_starts[storage.blocks] - storage.row_starts[storage.shorts]
        sums = new_reals(below + storage.n - storage.shorts)
        self.workspaces = [Supernodes(storage, self.tasks, updates, sums) for _ in range(threads)]
        self.alone = self.workspaces[0] if threads == 1 else None
        return 0

    cdef int find_destinations(self, const int* indptr, const int* indices) except -1 nogil:
        cdef const int* column_of = self.storage.column_of
        cdef int node, at, row, column
        self.entries = indptr[self.storage.n]
        self.destinations = self.memory.longs(self.entries)
        for node in range(self.storage.n):
            for at in range(indptr[node], indptr[node + 1]):
                row = max(column_of[node], column_of[indices[at]])
                column = min(column_of[node], column_of[indices[at]])
                if row == column:
                    self.destinations[at] = self.storage.pivots - self.storage.values + column
                else:
                    self.destinations[at] = (
                        self.storage.column_starts[column] + self.storage.locate(row, column)
                    )
        return 0

    cdef int find_targets(self) except -1 nogil:
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef int64_t i, j, at, length, pairs = 0
        cdef int column
        for column in range(self.storage.shorts):
            length = starts[column + 1] - starts[column]
            pairs += length * (length - 1) // 2
        self.targets = self.memory.ints(pairs)
        pairs = 0
        for column in range(self.storage.shorts):
            for j in range(starts[column], starts[column + 1]):
                at = starts[rows[j]]
                for i in range(j + 1, starts[column + 1]):
                    if rows[j] < self.storage.shorts:  # where a scan is quicker than a search
                        while rows[at] != rows[i]:
                            at += 1
                        self.targets[pairs] = at - starts[rows[j]]
                    else:
                        self.targets[pairs] = self.storage.locate(rows[i], rows[j])
                    pairs += 1
        return 0

    cdef void load(self, const double* values, const double* shift) noexcept nogil:
        cdef double* stored = self.storage.values
        cdef double* pivots = self.storage.pivots
        cdef Py_ssize_t at, column
        memset(stored, 0, (pivots + self.storage.n - stored) * sizeof(double))
        for at in range(self.entries):
            stored[self.destinations[at]] = values[at]
        for column in range(self.storage.n):
            pivots[column] += self.rule.signs[column] * shift[self.storage.node_of[column]]
            self.rule.magnitudes[column] = fabs(pivots[column])

    cdef void eliminate_short_columns(self, Pivoting* rule) noexcept nogil:
        """Right-looking: each column subtracts its outer product from the later ones at once."""
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef const int* target = self.targets
        cdef double* values = self.storage.values
        cdef double* later
        cdef double reciprocal, multiple, square
        cdef int64_t i, j, end
        cdef int column, row
        for column in range(self.storage.shorts):
            reciprocal = 1 / accept_pivot(rule, column, rule.pivots[column])
            end = starts[column + 1]
            for j in range(starts[column], end):
                row = rows[j]
                multiple = values[j] * reciprocal
                square = multiple * values[j]
                values[j] = multiple
                rule.pivots[row] -= square
                rule.magnitudes[row] += fabs(square)
                later = values + starts[row]
                for i in range(j + 1, end):
                    later[target[0]] -= multiple * values[i]
                    target += 1
