"""Numeric LDL': load the matrix, eliminate the short columns, then the supernodes."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from ._dense cimport Pivoting, accept_pivot
from ._storage cimport Storage
from ._supernodes cimport Supernodes
from ._tasks cimport Tasks

import numpy as np

from ._layout import supernode_updates
from .schedule import factor_tasks
from ..base.threads import run_parts


@cython.final
cdef class Factorizer:
    """Fills `storage` from matrices with the given upper triangle. `signs` goes by column of L."""

    cdef Storage storage
    cdef Tasks tasks
    cdef list workspaces  # one for each thread
    cdef Pivoting rule
    cdef const signed char[::1] signs
    cdef double[::1] magnitudes
    cdef int64_t[::1] destinations  # of the matrix's entries in the storage
    cdef int[::1] targets  # for each pair of rows of each short column, where their product goes

    def __init__(self, Storage storage, indptr, indices, signs, threads):
        self.storage = storage
        self.signs = signs
        self.magnitudes = np.empty(storage.n)
        self.find_destinations(indptr, indices)
        self.find_targets()
        self.share_out(threads)

    def factor(
        self, const double[::1] values, const double[::1] shift, double inflation, double boost
    ):
        """The number of corrected pivots, or -1 if a pivot is not finite."""
        if values.shape[0] != self.destinations.shape[0] or shift.shape[0] != self.storage.n:
            raise ValueError("expected one value for each entry and one shift for each node")
        if self.storage.n == 0:
            return 0
        self.rule = Pivoting(
            signs=&self.signs[0],
            magnitudes=&self.magnitudes[0],
            pivots=self.storage.pivots,
            reciprocals=self.storage.reciprocals,
            inflation=inflation,
            boost=boost,
            corrected=0,
            failed=False,
        )
        with nogil:
            self.load(values, shift)
            self.eliminate_short_columns(&self.rule)
        self.tasks.reset()
        run_parts(self.factor_supernodes, len(self.workspaces))
        return -1 if self.rule.failed else self.rule.corrected

    def factor_supernodes(self, int thread):
        cdef Supernodes workspace = self.workspaces[thread]
        cdef Pivoting rule = self.rule
        rule.corrected = 0
        with nogil:
            workspace.factor(&rule)
        self.rule.corrected += rule.corrected
        self.rule.failed |= rule.failed

    cdef void share_out(self, threads):
        layout = self.storage.layout
        *updates, flops = supernode_updates(layout)
        threads, order, starts = factor_tasks(layout, flops, threads)
        self.tasks = Tasks(order, starts)
        rows_below = layout.row_starts[len(layout.parent)] - layout.row_starts[layout.shorts]
        sums = np.empty(rows_below + self.storage.n - layout.shorts)
        self.workspaces = [
            Supernodes(self.storage, self.tasks, updates, sums) for _ in range(threads)
        ]

    cdef void find_destinations(self, const int[::1] indptr, const int[::1] indices):
        cdef Storage storage = self.storage
        cdef int node, at, row, column
        self.destinations = np.empty(indptr[storage.n], np.int64)
        for node in range(storage.n):
            for at in range(indptr[node], indptr[node + 1]):
                row = max(storage.column_of[node], storage.column_of[indices[at]])
                column = min(storage.column_of[node], storage.column_of[indices[at]])
                if row == column:
                    self.destinations[at] = storage.pivots - storage.values + column
                else:
                    self.destinations[at] = (
                        storage.column_starts[column] + storage.locate(row, column)
                    )

    cdef void find_targets(self):
        cdef Storage storage = self.storage
        cdef const int64_t* starts = storage.column_starts
        cdef int64_t i, j, length
        cdef int64_t pairs = 0
        cdef int column
        for column in range(storage.shorts):
            length = starts[column + 1] - starts[column]
            pairs += length * (length - 1) // 2
        self.targets = np.empty(pairs + 1, np.int32)
        pairs = 0
        for column in range(storage.shorts):
            for j in range(starts[column], starts[column + 1]):
                for i in range(j + 1, starts[column + 1]):
                    self.targets[pairs] = storage.locate(storage.rows[i], storage.rows[j])
                    pairs += 1

    cdef void load(self, const double[::1] values, const double[::1] shift) noexcept nogil:
        cdef double* stored = self.storage.values
        cdef double* pivots = self.storage.pivots
        cdef Py_ssize_t at, column
        memset(stored, 0, (pivots + self.storage.n - stored) * sizeof(double))
        for at in range(values.shape[0]):
            stored[self.destinations[at]] = values[at]
        for column in range(self.storage.n):
            pivots[column] += self.signs[column] * shift[self.storage.node_of[column]]
            self.magnitudes[column] = fabs(pivots[column])

    cdef void eliminate_short_columns(self, Pivoting* rule) noexcept nogil:
        """Right-looking: each column subtracts its outer product from the later ones at once."""
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef const int* target = &self.targets[0]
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
