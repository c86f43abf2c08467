"""Where the entries of the factor are stored.

The columns of L fall into blocks. The short columns at the bottom of the elimination tree come
first, one to a block, and store only their entries below the diagonal. The other blocks are
supernodes: dense and column-major, with a row for each of their own columns and then for each row
below. The diagonal follows the last block.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from ..base._arrays cimport Arena, flag, ints, length, longs, new_ints, new_longs, new_reals, reals

cdef enum:
    NONE = -1
    # A short column keeps a table of where its updates go, which grows as the square of its length.
    SHORT_COLUMN = 16
    # Wider supernodes are cut up: less of the upper triangle is stored, and threads share them.
    MAX_WIDTH = 128
    STRETCH = 2048  # columns, whose entries stay in the cache together
    LEVELS = 32  # the last of them takes all that are higher, in their own order
    UPDATE_FLOPS = 3000  # the fixed cost of one supernode's update to another
    SUPERNODE_OVERHEAD = 64  # the fixed cost of one more supernode, in stored zeros


@cython.final
cdef class Layout:
    """The pattern of L by blocks.

    Column `j` is the caller's node `node_of[j]`, lies in block `block_of[j]` and is stored from
    `column_starts[j]`. Block `b` has the columns from `firsts[b]` up to `firsts[b + 1]`, and below
    them the sorted `rows[row_starts[b]:row_starts[b + 1]]`. The first `shorts` blocks are short.
    Each block comes before its `parent`, which is -1 for a root. `tops[j]` is the analysis's last
    column of j's supernode, before that was cut.
    """

    def __init__(self, Analysis analysis not None):
        cdef int j, n = analysis.n
        cdef const int* parent = ints(analysis.parent)
        cdef const int* counts = ints(analysis.counts)
        cdef Arena memory = Arena()
        cdef flag* is_tall = memory.flags(n)
        cdef int* top_of = memory.ints(n)
        cdef int* place_of = memory.ints(n)
        cdef int* entrance = memory.ints(n)
        for j in range(n):
            is_tall[j] |= counts[j] > SHORT_COLUMN
            self.shorts += not is_tall[j]
            if is_tall[j] and parent[j] != NONE:
                is_tall[parent[j]] = True
        amalgamate(n, parent, counts, is_tall, top_of)
        place_by_tops(n, self.shorts, is_tall, top_of, place_of)
        place_shorts(n, parent, counts, is_tall, place_of)

        self.node_of, self.column_of, self.tops = new_ints(n), new_ints(n), new_ints(n)
        for j in range(n):
            ints(self.node_of)[place_of[j]] = ints(analysis.permutation)[j]
            ints(self.column_of)[ints(analysis.permutation)[j]] = place_of[j]
            ints(self.tops)[place_of[j]] = top_of[j]
        self.cut_into_blocks(counts)
        self.link_blocks(parent, place_of, entrance)
        analysis.hold_graph()
        self.find_rows(analysis, entrance)
        analysis.graph = None

    cdef int cut_into_blocks(self, const int* counts) except -1:
        """Each run of columns with the same top is cut into blocks of nearly equal width."""
        cdef int n = length(self.tops)
        self.firsts, self.block_of = new_ints(n + 1), new_ints(n)
        self.row_starts, self.column_starts = new_longs(n + 1), new_longs(n + 1)
        cdef const int* tops = ints(self.tops)
        cdef int* firsts = ints(self.firsts)
        cdef int64_t* row_starts = longs(self.row_starts)
        cdef int64_t* column_starts = longs(self.column_starts)
        cdef int column, end, run, pieces, piece, later, width, height, block = 0
        while firsts[block] < n:
            end = firsts[block] + 1
            while end < n and tops[end] == tops[end - 1]:
                end += 1
            run = end - firsts[block]
            pieces = (run + MAX_WIDTH - 1) // MAX_WIDTH
            for piece in range(pieces):
                later = <int64_t> run * (pieces - 1 - piece) // pieces  # columns of the run
                firsts[block + 1] = end - later
                height = counts[tops[end - 1]] - 1 + later
                row_starts[block + 1] = row_starts[block] + height
                if block >= self.shorts:
                    width = firsts[block + 1] - firsts[block]
                    height += width
                    self.max_width = max(self.max_width, width)
                    self.max_height = max(self.max_height, height)
                for column in range(firsts[block], firsts[block + 1]):
                    ints(self.block_of)[column] = block
                    column_starts[column + 1] = column_starts[column] + height
                block += 1
        self.blocks = block
        self.firsts, self.row_starts = self.firsts[: block + 1], self.row_starts[: block + 1]
        return 0

    cdef int link_blocks(self, const int* parent, const int* place_of, int* entrance) except -1:
        """Find the block where each column's rows enter the tree, and where each passes them.

        The pieces of a cut supernode share their rows, which pass through all of them in turn.
        `parent` names the analysis's columns, and `place_of` turns those into the layout's.
        """
        cdef const int* tops = ints(self.tops)
        cdef int column, block, above
        self.parent = new_ints(self.blocks)
        for column in range(length(self.tops)):
            if column and tops[column] == tops[column - 1]:
                entrance[column] = entrance[column - 1]
            else:
                entrance[column] = ints(self.block_of)[column]
        for block in range(self.blocks):
            column = ints(self.firsts)[block + 1] - 1
            above = parent[tops[column]]
            if place_of[tops[column]] != column:
                ints(self.parent)[block] = block + 1
            else:
                ints(self.parent)[block] = NONE if above == NONE else entrance[place_of[above]]
        return 0

    cdef int find_rows(self, Analysis analysis, const int* entrance) except -1:
        """Row i is below the blocks on the paths from its entries up to i."""
        self.rows = new_ints(longs(self.row_starts)[self.blocks])
        cdef const int* node_of = ints(self.node_of)
        cdef const int* column_of = ints(self.column_of)
        cdef const int* parent = ints(self.parent)
        cdef int* rows = ints(self.rows)
        cdef Arena memory = Arena()
        cdef int64_t* cursor = memory.longs(self.blocks)
        cdef int* latest = memory.ints(self.blocks, NONE)
        cdef int row, column, block
        cdef int64_t at, end
        memcpy(cursor, longs(self.row_starts), self.blocks * sizeof(int64_t))
        for row in range(analysis.n):
            latest[ints(self.block_of)[row]] = row
            end = analysis.starts[node_of[row] + 1]
            for at in range(analysis.starts[node_of[row]], end + 1):
                # The diagonal counts too: it lies below the earlier pieces of a cut supernode.
                column = column_of[analysis.neighbours[at]] if at < end else row
                if column > row:
                    continue
                block = entrance[column]
                while latest[block] != row:
                    latest[block] = row
                    rows[cursor[block]] = row
                    cursor[block] += 1
                    block = parent[block]
        return 0

    cdef tuple supernode_updates(self):
        """Which supernodes update which, with all of them numbered from 0.

        Target `t` has the updates from `starts[t]` up to `starts[t + 1]`, each the rows of
        `sources[u]` from its `offsets[u]`-th row below on. Returns those, and each target's flops.
        """
        cdef int shorts = self.shorts, count = self.blocks - shorts
        cdef const int* rows = ints(self.rows)
        cdef const int* block_of = ints(self.block_of)
        cdef const int* firsts = ints(self.firsts) + shorts
        cdef const int64_t* row_starts = longs(self.row_starts) + shorts
        # Shifted by one, the starts serve as cursors, and filling the lists moves them into place.
        cdef ndarray cursors = new_longs(count + 2), work = new_reals(count)
        cdef int64_t* starts = longs(cursors)
        cdef double* flops = reals(work)
        cdef int source, target, previous
        cdef int64_t at
        cdef double width, below
        for source in range(count):
            previous = NONE
            width = firsts[source + 1] - firsts[source]
            below = row_starts[source + 1] - row_starts[source]
            flops[source] += width * width * (width / 3 + below)
            for at in range(row_starts[source], row_starts[source + 1]):
                target = block_of[rows[at]] - shorts
                starts[target + 2] += target != previous
                flops[target] += 2 * width * (row_starts[source + 1] - at)
                previous = target
        for target in range(count):
            flops[target] += UPDATE_FLOPS * (1 + starts[target + 2])
            starts[target + 2] += starts[target + 1]

        cdef ndarray sources = new_ints(starts[count + 1]), offsets = new_ints(starts[count + 1])
        for source in range(count):
            previous = NONE
            for at in range(row_starts[source], row_starts[source + 1]):
                target = block_of[rows[at]] - shorts
                if target != previous:
                    ints(sources)[starts[target + 1]] = source
                    ints(offsets)[starts[target + 1]] = at - row_starts[source]
                    starts[target + 1] += 1
                previous = target
        return (cursors, sources, offsets), work


cdef int amalgamate(
    int n, const int* parent, const int* counts, const flag* is_tall, int* top_of
) except -1:
    """Write the top column of each column's supernode.

    A child's supernode joins its parent's if the zeros this stores cost less than handling the
    child's rows separately would.
    """
    cdef Arena memory = Arena()
    cdef int* width = memory.ints(n, 1)
    cdef int* first_child = memory.ints(n, NONE)
    cdef int* sibling = memory.ints(n, NONE)
    cdef int column, child
    cdef int64_t zeros
    for column in range(n):
        top_of[column] = column
        if not is_tall[column]:
            continue
        child = first_child[column]
        while child != NONE:
            zeros = <int64_t> width[child] * (width[column] + counts[column] - counts[child])
            if zeros <= SUPERNODE_OVERHEAD + counts[child] // 2:
                width[column] += width[child]
                top_of[child] = column
            child = sibling[child]
        if parent[column] == NONE:
            continue
        # The longest child stays at the head of the list, as it fits its parent best.
        child = first_child[parent[column]]
        if child == NONE or counts[column] >= counts[child]:
            sibling[column] = child
            first_child[parent[column]] = column
        else:
            sibling[column] = sibling[child]
            sibling[child] = column
    for column in range(n - 1, -1, -1):
        top_of[column] = top_of[top_of[column]]
    return 0


cdef int place_by_tops(
    int n, int shorts, const flag* is_tall, const int* top_of, int* place_of
) except -1:
    """The tall columns come after the short ones, sorted by their tops."""
    cdef Arena memory = Arena()
    cdef int* ends = memory.ints(n + 1)
    cdef int j
    ends[0] = shorts
    for j in range(n):
        ends[top_of[j] + 1] += is_tall[j]
    for j in range(n):
        ends[j + 1] += ends[j]
    for j in range(n):
        place_of[j] = ends[top_of[j]]
        ends[top_of[j]] += is_tall[j]
    return 0


cdef int place_shorts(
    int n, const int* parent, const int* counts, const flag* is_tall, int* place_of
) except -1:
    """Each stretch of the columns is sorted by level in the tree, and then by length.

    Neighbours then do not wait for each other, and the processor can foresee how their loops end.
    """
    cdef Arena memory = Arena()
    cdef int* keys = memory.ints(n)  # first the levels
    cdef int* ends = memory.ints(LEVELS * SHORT_COLUMN + 1)
    cdef int j, key, first, most, end = 0, placed = 0
    while end < n:
        first, end, most = end, end_of_stretch(n, end, parent, is_tall), 0
        for j in range(first, end):
            if is_tall[j]:
                continue
            if parent[j] != NONE and parent[j] < end:
                keys[parent[j]] = max(keys[parent[j]], min(keys[j] + 1, LEVELS - 1))
            keys[j] = keys[j] * SHORT_COLUMN + (counts[j] - 1 if keys[j] < LEVELS - 1 else 0)
            ends[keys[j] + 1] += 1
            most = max(most, keys[j] + 1)
        for key in range(most):
            ends[key + 1] += ends[key]
        for j in range(first, end):
            if not is_tall[j]:
                place_of[j] = placed + ends[keys[j]]
                ends[keys[j]] += 1
        placed += ends[most]
        memset(ends, 0, (most + 1) * sizeof(int))
    return 0


cdef int end_of_stretch(int n, int first, const int* parent, const flag* is_tall) noexcept:
    """If it can be, with a subtree of short columns, so that another thread can take the next."""
    cdef int j, reach = 0
    for j in range(first, min(first + 2 * <int64_t>STRETCH, n)):
        if j - first >= STRETCH and reach < j:
            return j
        if parent[j] != NONE and not is_tall[parent[j]]:
            reach = max(reach, parent[j])
    return min(first + 2 * <int64_t>STRETCH, n)


def subtree_sums(const int[::1] parent, weights):
    """The weight of each node together with its descendants, which all come before it."""
    cdef double[::1] sums = weights.copy()
    cdef int node
    for node in range(parent.shape[0]):
        if parent[node] != NONE:
            sums[parent[node]] += sums[node]
    return sums.base
