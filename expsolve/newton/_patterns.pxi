# The patterns of a `Substitution`. `blocks` has the orders of the scaling's consecutive blocks.


cdef bint find_absorbed(
    Sparse G, ndarray blocks, const flag* pinned, double* multiples
) except -1:
    """Write 1 over the entry of each absorbed row, and tell whether there is one.

    A block is absorbed if each of its rows is a constant, or a variable that no such block shares.
    """
    cdef Arena memory = Arena()
    cdef int* claims = memory.ints(G.columns)
    cdef int block, row, p, first, end = 0
    cdef bint found = False
    for block in range(length(blocks)):
        first, end = end, end + ints(blocks)[block]
        if end - first > 1 and holds_lone_variables(G, first, end, pinned):
            for p in range(G.starts[first], G.starts[end]):
                claims[G.at[p]] += 1
    end = 0
    for block in range(length(blocks)):
        first, end = end, end + ints(blocks)[block]
        if end - first > 1 and holds_lone_variables(G, first, end, pinned):
            for p in range(G.starts[first], G.starts[end]):
                if claims[G.at[p]] > 1:
                    break
            else:
                for row in range(first, end):
                    if G.count(row):
                        multiples[row], found = 1 / G.values[G.starts[row]], True
    return found


cdef bint holds_lone_variables(Sparse G, int first, int end, const flag* pinned) noexcept:
    cdef int row
    for row in range(first, end):
        if G.count(row) > 1 or G.count(row) == 1 and pinned[G.at[G.starts[row]]]:
            return False
    return True


cdef Sparse triangles(Sparse G, ndarray blocks, const double* multiples, int* order):
    """Write an order of the rows within each block, and return an L that is triangular in it.

    A triangular block spreads a row's pattern to the rows after it, and a column's to the columns
    before it. So the sparsest rows come first, and the densest columns.
    """
    cdef Arena memory = Arena()
    cdef int* uses = memory.ints(G.columns)
    cdef int* key = memory.ints(G.rows)
    cdef ndarray indptr = new_ints(G.rows + 1)
    cdef int* starts = ints(indptr)
    cdef int block, row, i, j, first, end = 0
    for i in range(G.nnz if length(blocks) < G.rows else 0):
        uses[G.at[i]] += 1
    for block in range(length(blocks)):
        first, end = end, end + ints(blocks)[block]
        for row in range(first, end):  # a stable insertion sort
            key[row] = G.count(row)
            if multiples[row] != 0:
                key[row] = G.rows + 1 - uses[G.at[G.starts[row]]]
            i = row
            while i > first and key[order[i - 1]] > key[row]:
                order[i] = order[i - 1]
                i -= 1
            order[i] = row
        for i in range(end - first):
            starts[order[first + i] + 1] = i + 1
    for row in range(G.rows):
        starts[row + 1] += starts[row]

    cdef Sparse L = blank_matrix(indptr, G.rows)
    end = 0
    for block in range(length(blocks)):
        first, end = end, end + ints(blocks)[block]
        for row in range(first, end):
            for j in range(L.count(row)):
                L.at[starts[row] + j] = order[first + j]
    return L


cdef Sparse pattern_of_T(Sparse G, Sparse L, const double* multiples):
    """The identity, but for each absorbed block: L's pattern, on its variables. Entries are 1."""
    cdef ndarray indptr = new_ints(G.columns + 1)
    cdef int* starts = ints(indptr)
    cdef int row, column, p, q
    for row in range(G.rows):
        if multiples[row] != 0:
            for p in range(L.starts[row], L.starts[row + 1]):
                starts[G.at[G.starts[row]] + 1] += multiples[L.at[p]] != 0
    for column in range(G.columns):
        starts[column + 1] = starts[column] + max(starts[column + 1], 1)

    cdef Sparse T = blank_matrix(indptr, G.columns)
    for column in range(G.columns):
        T.at[starts[column]], T.values[starts[column]] = column, 1
    for row in range(G.rows):
        if multiples[row] != 0:
            q = starts[G.at[G.starts[row]]]
            for p in range(L.starts[row], L.starts[row + 1]):
                if multiples[L.at[p]] != 0:
                    T.at[q] = G.at[G.starts[L.at[p]]]
                    q += 1
    return T


cdef int assign_blocks(
    Triangles* t, ndarray blocks, int columns, int unknowns, int parts, flag* part_of
) except -1:
    """Write each block's part, so that no two parts feed one unknown; or `parts`, if none can.

    The larger blocks choose first, by their place. Rows of their own then go by their unknown's.
    """
    cdef Arena memory = Arena()
    cdef const int* sizes = ints(blocks)
    cdef int* owner = memory.ints(unknowns + 1, -1)
    cdef int* feeders = memory.ints(unknowns + 1)
    cdef int block, row, node, first, end = 0
    cdef int64_t done = 0, total = 0
    for block in range(length(blocks)):
        total += sizes[block] if sizes[block] > 1 else 0
    for block in range(length(blocks)):
        first, end = end, end + sizes[block]
        if sizes[block] > 1:
            part_of[block] = claim(t, first, end, owner, done * parts // total, parts)
            done += sizes[block]
        else:
            feeders[t.nodes[first]] += 1
    for first, end in ((0, columns), (columns, unknowns + 1)):
        total = done = 0
        for node in range(first, end):
            total += feeders[node]
        for node in range(first, end):
            owner[node] = done * parts // (total + 1) if owner[node] < 0 else owner[node]
            done += feeders[node]
    row = 0
    for block in range(length(blocks)):
        part_of[block] = part_of[block] if sizes[block] > 1 else owner[t.nodes[row]]
        row += sizes[block]
    return 0


cdef int claim(Triangles* t, int first, int end, int* owner, int wish, int parts) noexcept:
    """A constant row feeds nothing to unknown 0, and may as well do so to its neighbour's."""
    cdef int row, node = 0, part = -1
    for row in range(first, end):
        node = max(node, t.nodes[row])
    for row in range(first, end):
        t.nodes[row] = node if t.is_constant[row] else t.nodes[row]
        if owner[t.nodes[row]] >= 0:
            part = owner[t.nodes[row]] if part in (-1, owner[t.nodes[row]]) else parts
    part = wish if part < 0 else part
    for row in range(first, end if part < parts else first):
        owner[t.nodes[row]] = part
    return part
