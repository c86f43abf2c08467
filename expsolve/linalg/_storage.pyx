"""The numbers of L and D, with their `Layout` as pointers for the compiled kernels."""

cimport cython
from libc.stdint cimport int64_t

from ..base._arrays cimport as_ints, ints, length, longs, new_ints, new_reals, reals
from ..base._team cimport Part, end_of, first_of, parts_for, share
from ..base._turns cimport await_turn, give_way

cdef int LEAST_TAIL = 24


cdef struct Search:
    void* storage
    const int* indptr
    const int* indices
    int64_t* places


@cython.final
cdef class Storage:
    """`values` holds L, followed by the `pivots` D and their `reciprocals`."""

    def __init__(self, Layout layout not None):
        self.layout = layout  # owns what the pointers point to
        self.n = length(layout.node_of)
        self.shorts = layout.shorts
        self.blocks = layout.blocks
        self.max_width = layout.max_width
        self.max_height = layout.max_height
        self.node_of = ints(layout.node_of)
        self.column_of = ints(layout.column_of)
        self.block_of = ints(layout.block_of)
        self.firsts = ints(layout.firsts)
        self.rows = ints(layout.rows)
        self.row_starts = longs(layout.row_starts)
        self.column_starts = longs(layout.column_starts)
        self.memory = new_reals(self.column_starts[self.n] + 2 * <int64_t> self.n + 1)
        self.values = reals(self.memory)
        self.pivots = self.values + self.column_starts[self.n]
        self.reciprocals = self.pivots + self.n
        self.tails = new_ints(self.blocks - self.shorts)
        cdef int64_t at, last
        for block in range(self.shorts, self.blocks):
            at = last = self.row_starts[block + 1] - 1
            while at >= self.row_starts[block] and self.rows[last] - self.rows[at] == last - at:
                at -= 1
            ints(self.tails)[block - self.shorts] = last - at if last - at >= LEAST_TAIL else 0

    cdef int find_places(self, upper, int64_t* places) except -1:
        """Write where in `values` each entry of the matrix's triangle goes."""
        indptr, indices = as_ints(upper.indptr), as_ints(upper.indices)
        cdef Search search = Search(<void*>self, ints(indptr), ints(indices), places)
        with nogil:
            give_way()
            share(find_some_places, &search, parts_for(5.0 * search.indptr[self.n]))
            await_turn()
        return 0

    cdef int locate(self, int row, int column) noexcept nogil:
        """How far from the start of its column an entry below the diagonal is stored."""
        cdef int block = self.block_of[column]
        cdef int first = self.firsts[block]
        cdef int end = self.firsts[block + 1]
        if row < end:
            return row - first
        cdef const int* rows = self.rows + self.row_starts[block]
        cdef int last = self.row_starts[block + 1] - self.row_starts[block] - 1
        # Rows are distinct, so these bounds meet at once where they are consecutive.
        cdef int low = max(0, last - (rows[last] - row))
        cdef int count = min(last, row - rows[0]) - low + 1
        cdef int half
        while count > 1:
            half = count >> 1
            low += half if rows[low + half] <= row else 0
            count -= half
        return low if block < self.shorts else low + end - first


cdef void find_some_places(void* job, Part part) noexcept nogil:
    cdef Search search = (<Search*>job)[0]
    cdef const int* column_of = (<Storage>search.storage).column_of
    cdef const int64_t* starts = (<Storage>search.storage).column_starts
    cdef int at, row, column, node = 0, n = (<Storage>search.storage).n
    for at in range(first_of(part, search.indptr[n]), end_of(part, search.indptr[n])):
        while search.indptr[node + 1] <= at:
            node += 1
        row = max(column_of[node], column_of[search.indices[at]])
        column = min(column_of[node], column_of[search.indices[at]])
        if row == column:
            search.places[at] = starts[n] + column
        else:
            search.places[at] = starts[column] + (<Storage>search.storage).locate(row, column)
