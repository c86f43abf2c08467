"""Sweeps over the triangular blocks of a scaling.

Blocks of one size come in runs, and each sweep calls its routine with a constant for the sizes 1
and 3, so that the compiler unrolls the commonest cases.
"""

import numpy as np

from libc.math cimport sqrt

from ..linalg._products cimport Sparse
from ..embedding._point cimport Point

# Row i of the block that begins at `first` is order[first + i], and its i + 1 entries of L and of
# the inverse begin at starts[order[first + i]].
ctypedef struct Triangles:
    const int* order
    const int* starts
    double* L
    double* inverse
    # Scaled row r feeds weights[r] times itself to unknown nodes[r] of the reduced system.
    const int* nodes
    const double* weights
    const double* folded  # 0 for a row that is kept, else 1
    const double* multiples  # for an absorbed row, 1 over its entry of G, else 0

ctypedef struct Triple:
    double* x
    double* z
    double* s


cdef inline Triple parts_of(Point point) noexcept:
    cdef double* z = point.values + point.columns
    return Triple(point.values, z, z + point.rows)


cdef inline void factor_block(
    Triangles* t, int first, int d, const double* W, double* rows
) noexcept nogil:
    """L L' = W W' by Gram-Schmidt on the rows of W; then L's inverse."""
    cdef const int* order = t.order + first
    cdef int i, j, k
    cdef double total, over_length
    cdef double* row
    cdef double* L
    for i in range(d):
        row, L = rows + i * d, t.L + t.starts[order[i]]
        for k in range(d):
            row[k] = W[(order[i] - first) * d + k]
        for j in range(i + 1):
            total = 0
            for k in range(d):
                total += row[k] * rows[j * d + k]
            L[j] = total if j < i else sqrt(total)
            for k in range(d if j < i else 0):
                row[k] -= total * rows[j * d + k]
        over_length = 1 / L[i]
        for k in range(d):
            row[k] *= over_length
        t.inverse[t.starts[order[i]] + i] = over_length
        for j in range(i):
            total = 0
            for k in range(j, i):
                total += L[k] * t.inverse[t.starts[order[k]] + j]
            t.inverse[t.starts[order[i]] + j] = -total * over_length


cdef inline void reduce_block(
    Triangles* t, int first, int d, Triple e, double* scaled, double* rhs
) noexcept nogil:
    cdef const int* order = t.order + first
    cdef int i, j, row
    cdef double total
    for i in range(d):
        row, total = first if d == 1 else order[i], 0
        for j in range(i + 1):
            total += t.inverse[t.starts[row] + j] * (e.z[order[j]] - e.s[order[j]])
        scaled[row] = total
        if d > 1 and t.multiples[row] != 0:  # T'e1
            for j in range(i, d):
                total += (
                    t.L[t.starts[order[j]] + i] * t.multiples[order[j]] * e.x[t.nodes[order[j]]]
                )
        rhs[t.nodes[row]] += t.weights[row] * total


cdef inline void expand_block(
    Triangles* t, int first, int d, const double* solution, double* v, const double* e3, Triple out
) noexcept nogil:
    cdef const int* order = t.order + first
    cdef int i, j, row
    cdef double total
    for i in range(d):
        row = first if d == 1 else order[i]
        v[row] = t.weights[row] * solution[t.nodes[row]] - t.folded[row] * v[row]
        total = e3[row]
        for j in range(i + 1):
            total -= t.L[t.starts[row] + j] * v[order[j]]
        out.s[row] = total
        if d > 1 and t.multiples[row] != 0:  # T w
            total = 0
            for j in range(i + 1):
                total += t.L[t.starts[row] + j] * t.weights[order[j]] * solution[t.nodes[order[j]]]
            out.x[t.nodes[row]] = total * t.multiples[row]
    for i in range(d):
        total = 0
        for j in range(i, d):
            total += t.inverse[t.starts[order[j]] + i] * v[order[j]]
        out.z[order[i]] = total


cdef class Blocks:
    """Run k has the rows firsts[k] to firsts[k + 1], in blocks of size sizes[k]."""

    cdef Triangles t
    cdef int[::1] firsts, sizes
    cdef int runs
    cdef const double[::1] plain  # 1 for a column that T leaves as it is, else 0
    cdef double[::1] scratch
    cdef Sparse L
    cdef object owners

    def __init__(self, const int[::1] blocks, const int[::1] order, Sparse L, Sparse inverse):
        cdef Py_ssize_t k
        cdef int widest = 1
        self.firsts, self.sizes = np.zeros((2, blocks.shape[0] + 1), np.int32)
        for k in range(blocks.shape[0]):
            if k == 0 or blocks[k] != blocks[k - 1]:
                self.sizes[self.runs] = blocks[k]
                self.runs += 1
                self.firsts[self.runs] = self.firsts[self.runs - 1]
                widest = max(widest, blocks[k])
            self.firsts[self.runs] += blocks[k]
        self.scratch = np.empty(widest * widest)
        self.L, self.owners = L, [order, inverse]
        if L.rows:
            self.t.order, self.t.starts = &order[0], &L.starts[0]
            self.t.L, self.t.inverse = &L.values[0], &inverse.values[0]

    def connect(
        self,
        const int[::1] nodes,
        const double[::1] weights,
        const double[::1] folded,
        const double[::1] multiples,
        const double[::1] plain,
    ):
        self.owners += [nodes, weights, folded, multiples]
        self.plain = plain
        if nodes.shape[0]:
            self.t.nodes, self.t.weights = &nodes[0], &weights[0]
            self.t.folded, self.t.multiples = &folded[0], &multiples[0]

    def triangulate(self, const double[::1] factors, const int[::1] sizes, int first):
        """Fill the blocks of L and its inverse from row `first` on."""
        cdef Triangles t = self.t
        cdef Py_ssize_t k, at = 0
        cdef int d
        cdef double small[9]
        with nogil:
            for k in range(sizes.shape[0]):
                d = sizes[k]
                if d == 1:
                    t.L[t.starts[first]] = factors[at]
                    t.inverse[t.starts[first]] = 1 / factors[at]
                elif d == 3:
                    factor_block(&t, first, 3, &factors[at], small)
                else:
                    factor_block(&t, first, d, &factors[at], &self.scratch[0])
                first += d
                at += d * d

    def fill_T(self, Sparse T):
        """T's blocks are L's, without the constant rows, divided by the entries of G."""
        cdef Triangles t = self.t
        cdef int row, p, q
        with nogil:
            for row in range(self.L.rows):
                if t.multiples[row] != 0:
                    q = T.starts[t.nodes[row]]
                    for p in range(t.starts[row], t.starts[row + 1]):
                        if t.multiples[self.L.at[p]] != 0:
                            T.values[q] = t.L[p] * t.multiples[row]
                            q += 1

    def add_folded(self, double[::1] diagonal):
        cdef Triangles t = self.t
        cdef int row
        with nogil:
            for row in range(self.firsts[self.runs] if diagonal.shape[0] else 0):
                diagonal[t.nodes[row]] += t.folded[row] * t.weights[row] * t.weights[row]

    def reduce(self, Point e, double[::1] scaled, double[::1] rhs):
        """Write the reduced right side, and scaled = L^-1 (e2 - e3)."""
        cdef Triangles t = self.t
        cdef Py_ssize_t j, n = self.plain.shape[0]
        cdef Triple parts = parts_of(e)
        cdef double nowhere = 0  # what the rows feed when there is no unknown at all
        cdef double* target = &rhs[0] if rhs.shape[0] else &nowhere
        cdef int run, d, first
        with nogil:
            for j in range(n):
                target[j] = self.plain[j] * parts.x[j]
            for j in range(n, rhs.shape[0]):
                target[j] = 0
            for run in range(self.runs):
                d, first = self.sizes[run], self.firsts[run]
                while first < self.firsts[run + 1]:
                    if d == 1:
                        reduce_block(&t, first, 1, parts, &scaled[0], target)
                    elif d == 3:
                        reduce_block(&t, first, 3, parts, &scaled[0], target)
                    else:
                        reduce_block(&t, first, d, parts, &scaled[0], target)
                    first += d

    def expand(self, Point e, double[::1] scaled, const double[::1] solution, Point out):
        """Write dx, dz and ds, from the reduced solution and `scaled`."""
        cdef Triangles t = self.t
        cdef Py_ssize_t j, n = self.plain.shape[0]
        cdef Triple parts = parts_of(out)
        cdef double nowhere = 0
        cdef const double* source = &solution[0] if solution.shape[0] else &nowhere
        cdef const double* e3 = parts_of(e).s
        cdef int run, d, first
        with nogil:
            for j in range(n):
                parts.x[j] = source[j]
            for run in range(self.runs):
                d, first = self.sizes[run], self.firsts[run]
                while first < self.firsts[run + 1]:
                    if d == 1:
                        expand_block(&t, first, 1, source, &scaled[0], e3, parts)
                    elif d == 3:
                        expand_block(&t, first, 3, source, &scaled[0], e3, parts)
                    else:
                        expand_block(&t, first, d, source, &scaled[0], e3, parts)
                    first += d
