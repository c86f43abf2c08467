"""Grouping the columns of the factor into blocks, and finding each block's rows."""

from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    NONE = -1
    UPDATE_FLOPS = 3000  # the fixed cost of one supernode's update to another
    SUPERNODE_OVERHEAD = 16  # the fixed cost of one more supernode, in stored zeros


def short_subtrees(const int[::1] parent, const int[::1] counts, int limit):
    """Marks the columns that, like all their descendants, have at most `limit` entries."""
    cdef unsigned char[::1] is_short = np.ones(parent.shape[0], np.uint8)
    cdef int column
    for column in range(parent.shape[0]):
        if counts[column] > limit:
            is_short[column] = False
        if not is_short[column] and parent[column] != NONE:
            is_short[parent[column]] = False
    return is_short.base


def amalgamate(const int[::1] parent, const int[::1] counts, const unsigned char[::1] is_short):
    """The top column of each column's supernode.

    A child's supernode joins its parent's if the zeros this stores cost less than handling the
    child's rows separately would.
    """
    cdef int n = parent.shape[0]
    cdef int[::1] top_of = np.arange(n, dtype=np.int32)
    cdef int[::1] width = np.ones(n, np.int32)
    cdef int[::1] first_child = np.full(n, NONE, np.int32)
    cdef int[::1] sibling = np.full(n, NONE, np.int32)
    cdef int column, child
    cdef int64_t zeros
    for column in range(n):
        if is_short[column]:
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
    return top_of.base


def block_starts(const int[::1] tops, const int[::1] counts, int shorts, int width_limit):
    """Cuts each run of columns with the same top into blocks of nearly equal width.

    Returns the layout's `firsts`, `row_starts`, `column_starts` and `block_of`, and then the
    largest width and height of a supernode.
    """
    cdef int n = tops.shape[0]
    cdef int[::1] firsts = np.zeros(n + 1, np.int32), block_of = np.empty(n, np.int32)
    cdef int64_t[::1] row_starts = np.zeros(n + 1, np.int64)
    cdef int64_t[::1] column_starts = np.zeros(n + 1, np.int64)
    cdef int column, end, run, pieces, piece, later, width, height
    cdef int block = 0, max_width = 0, max_height = 0
    while firsts[block] < n:
        end = firsts[block] + 1
        while end < n and tops[end] == tops[end - 1]:
            end += 1
        run = end - firsts[block]
        pieces = (run + width_limit - 1) // width_limit
        for piece in range(pieces):
            later = <int64_t> run * (pieces - 1 - piece) // pieces  # columns of the run
            firsts[block + 1] = end - later
            height = counts[tops[end - 1]] - 1 + later
            row_starts[block + 1] = row_starts[block] + height
            if block >= shorts:
                width = firsts[block + 1] - firsts[block]
                height += width
                max_width, max_height = max(max_width, width), max(max_height, height)
            for column in range(firsts[block], firsts[block + 1]):
                block_of[column] = block
                column_starts[column + 1] = column_starts[column] + height
            block += 1
    starts = firsts.base[: block + 1], row_starts.base[: block + 1], column_starts.base
    return (*starts, block_of.base), (max_width, max_height)


def block_tree(layout, const int[::1] tops, const int[::1] parent, const int[::1] place_of):
    """The block where each column's rows enter the tree, and the block each passes them to.

    The pieces of a cut supernode share their rows, which pass through all of them in turn.
    `tops` and `parent` name the analysis's columns, and `place_of` turns those into the layout's.
    """
    cdef const int[::1] firsts = layout.firsts, block_of = layout.block_of
    cdef int column, block, above, n = tops.shape[0], blocks = firsts.shape[0] - 1
    cdef int[::1] entrance = np.empty(n, np.int32), passes_to = np.empty(blocks, np.int32)
    for column in range(n):
        if column and tops[column] == tops[column - 1]:
            entrance[column] = entrance[column - 1]
        else:
            entrance[column] = block_of[column]
    for block in range(blocks):
        column = firsts[block + 1] - 1
        above = parent[tops[column]]
        if place_of[tops[column]] != column:
            passes_to[block] = block + 1
        else:
            passes_to[block] = NONE if above == NONE else entrance[place_of[above]]
    return entrance.base, passes_to.base


def subtree_sums(const int[::1] parent, weights):
    """The weight of each node together with its descendants, which all come before it."""
    cdef double[::1] sums = weights.copy()
    cdef int node
    for node in range(parent.shape[0]):
        if parent[node] != NONE:
            sums[parent[node]] += sums[node]
    return sums.base


def block_rows(
    const int64_t[::1] starts,
    const int[::1] neighbours,
    layout,
    const int[::1] entrance,
    const int[::1] parent,
):
    """The rows below each block: row i is in those on the paths from its entries up to i."""
    cdef const int[::1] node_of = layout.node_of
    cdef const int[::1] column_of = layout.column_of
    cdef const int[::1] block_of = layout.block_of
    cdef int64_t[::1] cursor = layout.row_starts.copy()
    cdef int[::1] rows = np.empty(cursor[parent.shape[0]], np.int32)
    cdef int[::1] latest = np.full(parent.shape[0], NONE, np.int32)
    cdef int row, column, block
    cdef int64_t at, end
    with nogil:
        for row in range(node_of.shape[0]):
            latest[block_of[row]] = row
            end = starts[node_of[row] + 1]
            for at in range(starts[node_of[row]], end + 1):
                # The diagonal counts too: it lies below the earlier pieces of a cut supernode.
                column = column_of[neighbours[at]] if at < end else row
                if column > row:
                    continue
                block = entrance[column]
                while latest[block] != row:
                    latest[block] = row
                    rows[cursor[block]] = row
                    cursor[block] += 1
                    block = parent[block]
    return rows.base


def supernode_updates(layout):
    """Which supernodes update which, with all of them numbered from 0.

    Target `t` has the updates from `starts[t]` up to `starts[t + 1]`, each the rows of `sources[u]`
    from its `offsets[u]`-th row below on. Returns those three, and the flops of each target.
    """
    cdef int shorts = layout.shorts
    cdef const int[::1] rows = layout.rows
    cdef const int[::1] block_of = layout.block_of
    cdef const int[::1] firsts = layout.firsts[shorts:]
    cdef const int64_t[::1] row_starts = layout.row_starts[shorts:]
    cdef int count = firsts.shape[0] - 1
    # Shifted by one, the starts serve as cursors, and filling the lists moves them into place.
    cdef int64_t[::1] starts = np.zeros(count + 2, np.int64)
    cdef double[::1] flops = np.zeros(count)
    cdef int source, target, previous
    cdef int64_t at
    cdef double width
    for source in range(count):
        previous = NONE
        width = firsts[source + 1] - firsts[source]
        flops[source] += width * width * (width / 3 + row_starts[source + 1] - row_starts[source])
        for at in range(row_starts[source], row_starts[source + 1]):
            target = block_of[rows[at]] - shorts
            starts[target + 2] += target != previous
            flops[target] += 2 * width * (row_starts[source + 1] - at)
            previous = target
    for target in range(count):
        flops[target] += UPDATE_FLOPS * (1 + starts[target + 2])
        starts[target + 2] += starts[target + 1]

    cdef int[::1] sources = np.empty(starts[count + 1], np.int32)
    cdef int[::1] offsets = np.empty(starts[count + 1], np.int32)
    for source in range(count):
        previous = NONE
        for at in range(row_starts[source], row_starts[source + 1]):
            target = block_of[rows[at]] - shorts
            if target != previous:
                sources[starts[target + 1]] = source
                offsets[starts[target + 1]] = at - row_starts[source]
                starts[target + 1] += 1
            previous = target
    return starts.base, sources.base, offsets.base, flops.base
