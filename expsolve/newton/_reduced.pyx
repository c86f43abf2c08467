"""The matrix that is factored.

After the `Substitution`, each cone row with at most one entry is folded into the diagonal. What is
left is quasi-definite, in the unknowns w, then two for each large cone, then v on the kept rows:

    [ P + folded     0     M' ]
    [     0          S     U' ]        M = L^-1 G T,  S = diag(1, -1, ...),
    [     M          U    -I  ]        with 0 for -1 on equalities.

Semidefinite cones add their `Complement` to the first and the last block of the diagonal. The
unknowns from `end_row` on only stand for its dense blocks, as `Cliques` explains.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.math cimport fabs
from libc.string cimport memcpy, memset

from ..base._arrays cimport (
    flags, ints, length, new_bytes, new_ints, new_mask, reals,
)
from ..base._team cimport end_of, first_of, parts_for, share
from ..cones._family cimport Family
from ..linalg._products cimport first_row_of
from ..linalg._sparse cimport blank_matrix
from ..linalg._vectors cimport fill_with_zeros

cdef double FAINT = 1e-4  # the coefficient of a scaled bound too far away to steady its column


cdef class Complement:
    """What takes some rows and columns out of the system, and leaves the `rest` of G.

    It adds dense blocks. Block k is on `labels[starts[k]:starts[k + 1]]`, which are all columns j,
    or all `n + i` for rows.
    """

    cdef int add_to(self, Cliques cliques) except -1 nogil:
        """Its blocks, for the cones' current scaling."""
        return 0

    cdef void reduce(self, Point e, Point out) noexcept nogil:
        """Write the right side of the system that is left."""

    cdef void expand(self, Point e, Point d) noexcept nogil:
        """Complete a direction d, given its other rows and columns."""


@cython.final
cdef class ReducedMatrix:
    """`lower` is its lower triangle, and `signs` has the sign of each pivot.

    `held` marks the columns that a cone gives a diagonal of their own. After `update`, `U` holds
    the transpose of `L U`, which carries its unknowns into ds.
    """

    def __init__(self, Sparse P, Sparse G not None, Product cones not None, Complement schur):
        cdef int n = G.columns
        cdef Py_ssize_t k
        self.P, self.cones, self.schur, self.memory = P, cones, schur, Arena()
        self.G = G if schur is None else schur.rest
        cdef flag* stays = self.memory.flags(n + self.G.rows)  # the columns, and then the rows
        for k in range(0 if P is None else n):
            stays[k] = P.count(k) > 0
        if schur is not None:
            self.rest_of_rhs = Point(n, G.rows)
            for k in range(length(schur.labels)):
                stays[ints(schur.labels)[k]] = True
        self.change = Substitution(cones)
        self.change.connect(self.G, stays)
        self.join_low_ranks()
        memset(stays + n, True, cones.equalities)
        for k in range(self.U.nnz):
            stays[n + self.U.at[k]] = True
        self.columns, self.first_row, self.equalities = n, n + self.U.rows, cones.equalities
        self.fold(stays + n)
        self.end_row = self.size
        self.size += 0 if schur is None else length(schur.starts) - 1
        self.change.share_out(n, self.size)
        self.assemble()
        self.parts = parts_for(2.0 * self.lower.nnz + 5.0 * G.rows)
        self.signs = new_bytes(self.size)
        for k in range(self.size):
            flags(self.signs)[k] = 1 if k < n or k < self.first_row and (k - n) % 2 == 0 else -1
        self.zeros = self.memory.reals(<Py_ssize_t>self.parts * n)
        self.scaled = self.memory.reals(2 * <Py_ssize_t>self.G.rows)
        self.rhs = self.memory.reals(2 * self.size + 1)  # constant rows feed unknown 0, if any

    cdef int join_low_ranks(self) except -1:
        cdef Sparse part
        cdef int i, p, row = 0
        parts = [(f.low_rank, at.start) for f, at in self.cones.families if f.low_rank is not None]
        cdef ndarray indptr = new_ints(1 + sum([part.rows for part, _ in parts]))
        for part, _ in parts:
            for i in range(part.rows):
                ints(indptr)[row + 1] = ints(indptr)[row] + part.count(i)
                row += 1
        self.U, i = blank_matrix(indptr, self.G.rows), 0
        for part, row in parts:
            for p in range(part.nnz):
                self.U.at[i + p] = row + part.at[p]
            i += part.nnz
        return 0

    cdef int fold(self, const flag* forced) except -1:
        """Decide which rows are kept, and give each row its unknown."""
        cdef Sparse G = self.G
        cdef Substitution change = self.change
        cdef Arena memory = Arena()
        cdef int* seen = memory.ints(G.columns, -1)
        cdef int* pattern = memory.ints(G.columns)
        cdef int row, p, count, blocks = 0 if self.schur is None else length(self.schur.starts)
        self.kept, self.folded = self.memory.ints(G.rows), self.memory.ints(G.rows)
        self.lengths = self.memory.ints(self.first_row + G.rows + blocks)
        self.is_plain, self.held = self.memory.flags(G.rows), new_mask(G.columns)
        self.size = self.first_row
        for row in range(G.rows):
            if change.t.multiples[row] != 0:
                flags(self.held)[change.t.nodes[row]] = True
                continue
            self.is_plain[row] = True
            for p in range(G.starts[row], G.starts[row + 1] if change.absorbs else 0):
                self.is_plain[row] &= change.plain[G.at[p]] != 0
            count = self.find_pattern(row, seen, pattern)
            if count > 1 or forced[row]:
                change.t.nodes[row], change.t.weights[row], change.t.folded[row] = self.size, 1, 0
                self.kept[self.size - self.first_row], self.lengths[self.size] = row, count
                self.size += 1
            elif count:
                change.t.nodes[row], self.folded[self.folded_count] = pattern[0], row
                self.folded_count += 1
                if G.starts[row] < G.nnz and fabs(G.values[G.starts[row]]) > FAINT:
                    flags(self.held)[pattern[0]] = True
            else:
                change.t.is_constant[row] = True
        return 0

    cdef int find_pattern(self, int row, int* seen, int* out) noexcept:
        """Write and count the columns of a row of M, those of its own row of G first."""
        cdef int p, q, r, i, j, count = 0
        if self.is_plain[row] and self.change.L.count(row) == 1:
            memcpy(out, self.G.at + self.G.starts[row], self.G.count(row) * sizeof(int))
            return self.G.count(row)
        for p in reversed(range(self.change.L.starts[row], self.change.L.starts[row + 1])):
            i = self.change.L.at[p]
            for q in range(self.G.starts[i], self.G.starts[i + 1]):
                j = self.G.at[q]
                for r in range(self.change.T.starts[j], self.change.T.starts[j + 1]):
                    if seen[self.change.T.at[r]] != row:
                        seen[self.change.T.at[r]], out[count] = row, self.change.T.at[r]
                        count += 1
        return count

    cdef int assemble(self) except -1:
        """Each row of `lower` has its part of M, and then its other entries."""
        cdef int i, p, first, n = self.columns
        cdef Py_ssize_t k, count = 0, terms = 0 if self.schur is None else length(self.schur.labels)
        cdef Py_ssize_t most = terms + self.size + self.U.nnz
        most += 0 if self.P is None else self.P.nnz
        cdef const int* nodes = self.change.t.nodes
        cdef Arena memory = Arena()
        cdef Entry* entries = <Entry*>memory.take(most, sizeof(Entry))
        for i in range(self.size):
            entries[i] = Entry(i, i)
        count = self.size
        for i in range(self.U.rows):
            for p in range(self.U.starts[i], self.U.starts[i + 1]):
                entries[count + p] = Entry(nodes[self.U.at[p]], n + i)
        count += self.U.nnz
        for i in range(0 if self.P is None else n):
            for p in range(self.P.starts[i], self.P.starts[i + 1]):
                if self.P.at[p] <= i:
                    entries[count] = Entry(i, self.P.at[p])
                    count += 1
        self.members = new_ints(terms)
        for i in range(self.size - self.end_row):
            for k in range(ints(self.schur.starts)[i], ints(self.schur.starts)[i + 1]):
                first = ints(self.schur.labels)[k]
                ints(self.members)[k] = first if first < n else nodes[first - n]
                entries[count + k] = Entry(self.end_row + i, ints(self.members)[k])

        cdef int64_t* places = self.memory.longs(count + terms)
        self.lower = assembled(self.size, self.lengths, entries, count + terms, places)
        self.places = places
        cdef int* seen = memory.ints(n, -1)
        for i in range(self.first_row, self.end_row):
            first = self.lower.starts[i]
            self.find_pattern(self.kept[i - self.first_row], seen, self.lower.at + first)
        return 0

    cdef void update(self) noexcept nogil:
        """Fill in the values for the cones' current scaling, all but the complement."""
        cdef double* values = self.lower.values
        cdef const int* nodes = self.change.t.nodes
        cdef const double* weights = self.change.t.weights
        cdef const int64_t* place = self.places + self.size + self.U.nnz
        cdef int i, p, row
        self.change.update()
        fill_with_zeros(values, self.lower.starts[self.first_row])
        share(write_rows, <void*>self, self.parts)
        for i in range(self.folded_count):
            row = self.folded[i]
            values[self.places[nodes[row]]] += weights[row] * weights[row]
        for i in range(self.columns if self.change.absorbs else 0):
            values[self.places[i]] += 1 - self.change.plain[i]
        for i in range(self.end_row, self.size):
            values[self.places[i]] = -1
        self.write_low_ranks(self.places + self.size)
        for i in range(0 if self.P is None else self.columns):
            for p in range(self.P.starts[i], self.P.starts[i + 1]):
                if self.P.at[p] <= i:
                    values[place[0]] += self.P.values[p]
                    place += 1

    cdef void write_rows(self, Part part) noexcept nogil:
        cdef const int* starts = self.lower.starts + self.first_row
        cdef double* values = self.lower.values
        cdef double* zeros = self.zeros + <Py_ssize_t>part.number * self.columns
        cdef int i, p, row, own, count = self.end_row - self.first_row
        cdef int end = first_row_of(Part(part.number + 1, part.count), starts, count)
        for i in range(first_row_of(part, starts, count), end):
            row, own = self.kept[i], self.lengths[self.first_row + i]
            self.write_row(row, self.lower.at + starts[i], values + starts[i], own, zeros)
            for p in range(starts[i] + own, starts[i + 1]):
                values[p] = 0
            values[self.places[self.first_row + i]] = 0 if row < self.equalities else -1
        for i in range(first_of(part, self.folded_count), end_of(part, self.folded_count)):
            row = self.folded[i]
            self.write_row(row, &self.change.t.nodes[row], &self.change.t.weights[row], 1, zeros)

    cdef inline void write_row(
        self, int row, const int* at, double* out, int count, double* zeros
    ) noexcept nogil:
        """The entries of a row of M, in the order of `at`."""
        cdef const int* starts = self.change.T.starts
        cdef const double* own = self.G.values + self.G.starts[row]
        cdef int p, q, r, i, j, first = self.change.L.starts[row]
        cdef int end = self.change.L.starts[row + 1] - self.is_plain[row]
        cdef double entry
        for p in range(first, end):
            i = self.change.L.at[p]
            for q in range(self.G.starts[i], self.G.starts[i + 1]):
                j, entry = self.G.at[q], self.change.inverse.values[p] * self.G.values[q]
                for r in range(starts[j], starts[j + 1]):
                    zeros[self.change.T.at[r]] += entry * self.change.T.values[r]
        i, entry = 0, self.change.inverse.values[end - 1 + self.is_plain[row]]
        if self.is_plain[row]:
            i = self.G.count(row)
            for p in range(i):
                out[p] = entry * own[p]
            for p in range(i if first < end else 0):
                if zeros[at[p]] != 0:
                    out[p], zeros[at[p]] = out[p] + zeros[at[p]], 0
        for p in range(i, count):
            out[p], zeros[at[p]] = zeros[at[p]], 0

    cdef void write_low_ranks(self, const int64_t* places) noexcept nogil:
        cdef double* U = self.U.values
        cdef int k, p, at = 0
        for k in range(self.cones.count):
            if (<Family>self.cones.members[k].family).low_rank is not None:
                for p in range((<Family>self.cones.members[k].family).low_rank.nnz):
                    U[at] = (<Family>self.cones.members[k].family).low_rank.values[p]
                    at += 1
        for p in range(self.U.nnz):
            self.lower.values[places[p]] = U[p]
            U[p] *= self.change.L.values[self.change.L.starts[self.U.at[p]]]
        for k in range(self.columns, self.first_row):
            self.lower.values[self.places[k]] = flags(self.signs)[k]

    cdef void scale(self, Cliques cliques) noexcept nogil:
        """The substitution multiplies a row's share of the complement, which is subtracted."""
        cdef const int* starts = self.change.L.starts - self.columns
        cdef int k, p, label
        for k in range(self.size - self.end_row):
            for p in range(cliques.starts[k], cliques.starts[k + 1]):
                label = ints(self.schur.labels)[p]
                if label >= self.columns:
                    cliques.signs[k] = -1
                    cliques.members[p].scale = self.change.inverse.values[starts[label]]

    cdef void reduce(self, Point e, int side) noexcept nogil:
        """Write the first or the second right side in `rhs`."""
        cdef double* rhs = self.rhs + side * self.size
        fill_with_zeros(rhs + self.columns, self.size - self.columns)
        if self.schur is None:
            self.change.reduce(e, self.scaled + side * self.G.rows, rhs)
        else:
            self.schur.reduce(e, self.rest_of_rhs)
            self.change.reduce(self.rest_of_rhs, self.scaled + side * self.G.rows, rhs)

    cdef void expand(self, Point e, int side, Point d) noexcept nogil:
        """Write the direction, once the solution has replaced that right side."""
        cdef double* solution = self.rhs + side * self.size
        self.change.expand(e, self.scaled + side * self.G.rows, solution, d)
        self.U.add_transposed_product(1, solution + self.columns, reals(d.s))
        if self.schur is not None:
            self.schur.expand(e, d)


cdef void write_rows(void* matrix, Part part) noexcept nogil:
    (<ReducedMatrix>matrix).write_rows(part)


cdef struct Entry:
    int row, column


cdef Sparse assembled(
    int order, const int* reserved, const Entry* entries, Py_ssize_t count, int64_t* places
):
    """A square matrix with these entries, which may repeat, after so many places in each row."""
    cdef Arena memory = Arena()
    cdef int64_t* ends = memory.longs(order + 1)
    cdef int64_t* by_row = memory.longs(count)
    cdef int* latest = memory.ints(order, -1)
    cdef ndarray indptr = new_ints(order + 1)
    cdef int64_t k, size = 0
    cdef int i, column
    for k in range(count):
        ends[entries[k].row + 1] += 1
    for i in range(order):
        ends[i + 1] += ends[i]
    for k in range(count):
        by_row[ends[entries[k].row]] = k
        ends[entries[k].row] += 1
    for i in range(order):
        size += reserved[i]
        for k in range(ends[i - 1] if i else 0, ends[i]):
            column = entries[by_row[k]].column
            if latest[column] < ints(indptr)[i]:
                latest[column] = size
                size += 1
            places[by_row[k]] = latest[column]
        ints(indptr)[i + 1] = size if size <= INT_MAX else -1
    cdef Sparse matrix = blank_matrix(indptr, order)
    for k in range(count):
        matrix.at[places[k]] = entries[k].column
    return matrix
