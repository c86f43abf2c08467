"""The change of variables that turns a scaling H into the identity.

With `H = L L'`, put `v = L'dz` and `dx = T w`. The rows become `L^-1 G T w - v`. Where a cone holds
nothing but variables of its own, T is chosen to make its block of `L^-1 G T` the identity, so the
cone leaves the system: it is *absorbed*. Nothing as ill-conditioned as H itself is ever formed.

Blocks of one size come in runs. Each sweep has a loop of its own for the size 1, and calls its
routine with a constant for the size 3, which the compiler then unrolls.
"""

cimport cython
from libc.math cimport sqrt
from libc.string cimport memcpy

from ..base._arrays cimport ints, length, new_ints, new_reals, reals
from ..cones._family cimport Family
from ..linalg._sparse cimport blank_matrix

include "_patterns.pxi"

ctypedef struct Triple:
    double* x
    double* z
    double* s


cdef inline Triple parts_of(Point point) noexcept nogil:
    return Triple(reals(point.x), reals(point.z), reals(point.s))


cdef inline void factor_block(
    Triangles* t, int first, int d, const double* W, double* rows
) noexcept nogil:
    """L L' = W W' by Gram-Schmidt on the rows of W; then L's inverse.

    The rows are not normalized, so that no step waits for a square root. `rows` is scratch for
    them, and then for the reciprocals of their squares.
    """
    cdef const int* order = t.order + first
    cdef double* over_squares = rows + d * d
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
            L[j] = total * t.inverse[t.starts[order[j]] + j] if j < i else sqrt(total)
            for k in range(d if j < i else 0):
                row[k] -= total * over_squares[j] * rows[j * d + k]
        over_squares[i] = 1 / total
        over_length = t.inverse[t.starts[order[i]] + i] = L[i] * over_squares[i]
        for j in range(i):
            total = 0
            for k in range(j, i):
                total += L[k] * t.inverse[t.starts[order[k]] + j]
            t.inverse[t.starts[order[i]] + j] = -total * over_length


cdef inline void reduce_block(
    Triangles* t, int first, int d, Triple e, double* scaled, double* rhs, double* own
) noexcept nogil:
    """`own` is scratch for 2 d numbers. Reading all before writing any keeps them in registers."""
    cdef const int* order = t.order + first
    cdef double* costs = own + d
    cdef int i, j
    cdef double total
    cdef bint absorbed = False
    for i in range(d):
        own[i] = e.z[order[i]] - e.s[order[i]]
        absorbed |= t.multiples[order[i]] != 0
    for i in range(d - 1, -1, -1):
        total = 0
        for j in range(i + 1):
            total += t.inverse[t.starts[order[i]] + j] * own[j]
        scaled[order[i]] = own[i] = total
    if absorbed:  # T'e1
        for i in range(d):
            costs[i] = t.multiples[order[i]] * e.x[t.nodes[order[i]]]
        for i in range(d):
            for j in range(i, d):
                own[i] += t.L[t.starts[order[j]] + i] * costs[j]
    for i in range(d):
        rhs[t.nodes[order[i]]] += t.weights[order[i]] * own[i]


cdef inline void expand_block(
    Triangles* t, int first, int d, const double* solution, const double* scaled,
    const double* e3, Triple out, double* v,
) noexcept nogil:
    cdef const int* order = t.order + first
    cdef const double* L
    cdef double* w = v + d
    cdef double* dz = w + d
    cdef int i, j, row
    cdef double along_v, along_w
    for i in range(d):
        row = order[i]
        w[i] = t.weights[row] * solution[t.nodes[row]]
        v[i], dz[i] = w[i] - t.folded[row] * scaled[row], 0
    for i in range(d):
        row, L, along_v, along_w = order[i], t.L + t.starts[order[i]], 0, 0
        for j in range(i + 1):
            along_v += L[j] * v[j]
            along_w += L[j] * w[j]
            dz[j] += t.inverse[t.starts[row] + j] * v[i]
        out.s[row] = e3[row] - along_v
        if t.multiples[row] != 0:  # T w
            out.x[t.nodes[row]] = along_w * t.multiples[row]
    for i in range(d):
        out.z[order[i]] = dz[i]


cdef inline void reduce_scalars(
    Triangles* t, Run run, Triple e, double* scaled, double* rhs
) noexcept nogil:
    cdef const double* inverse = t.inverse + t.starts[run.first] - run.first
    cdef int row
    for row in range(run.first, run.end):
        scaled[row] = inverse[row] * (e.z[row] - e.s[row])
        rhs[t.nodes[row]] += t.weights[row] * scaled[row]


cdef inline void expand_scalars(
    Triangles* t, Run run, const double* solution, double* v, const double* e3, Triple out
) noexcept nogil:
    cdef const double* L = t.L + t.starts[run.first] - run.first
    cdef const double* inverse = t.inverse + t.starts[run.first] - run.first
    cdef int row
    cdef double own
    for row in range(run.first, run.end):
        own = t.weights[row] * solution[t.nodes[row]] - t.folded[row] * v[row]
        out.s[row], out.z[row] = e3[row] - L[row] * own, inverse[row] * own


@cython.final
cdef class Substitution:
    """`L`, `inverse` and `T`. On equalities L is zero and its `inverse` is the identity.

    The reduced matrix says where the rows go that are not absorbed, in `t`.
    """

    def __init__(self, Product cones not None):
        self.cones, self.memory = cones, Arena()
        self.find_runs(cones.blocks)

    cdef int find_runs(self, ndarray blocks) except -1:
        cdef const int* sizes = ints(blocks)
        cdef int k, row = 0, widest = 1, count = 0
        for k in range(length(blocks)):
            count += k == 0 or sizes[k] != sizes[k - 1]
        self.runs = <Run*>self.memory.take(count, sizeof(Run))
        for k in range(length(blocks)):
            if k == 0 or sizes[k] != sizes[k - 1]:
                self.runs[self.count] = Run(row, row, sizes[k])
                self.count += 1
                widest = max(widest, sizes[k])
            row += sizes[k]
            self.runs[self.count - 1].end = row
        self.scratch = self.memory.reals(widest * (widest + 2))
        return 0

    cdef int connect(self, Sparse G, const flag* pinned) except -1:
        """Columns that are `pinned` are left as they are."""
        cdef Triangles* t = &self.t
        cdef int row, column
        t.order, t.nodes = self.memory.ints(G.rows), self.memory.ints(G.rows)
        t.weights, t.folded = self.memory.reals(G.rows), self.memory.reals(G.rows)
        t.multiples, self.plain = self.memory.reals(G.rows), self.memory.reals(G.columns)
        self.absorbs = find_absorbed(G, self.cones.blocks, pinned, t.multiples)
        self.L = triangles(G, self.cones.blocks, t.multiples, t.order)
        self.inverse = self.L.with_data(new_reals(self.L.nnz))
        self.T = pattern_of_T(G, self.L, t.multiples)
        t.starts, t.L, t.inverse = self.L.starts, self.L.values, self.inverse.values
        for column in range(G.columns):
            self.plain[column] = 1
        for row in range(G.rows):
            t.folded[row], t.inverse[t.starts[row]] = 1, 1
            if t.multiples[row] != 0:
                t.nodes[row], t.weights[row] = G.at[G.starts[row]], 1
                self.plain[t.nodes[row]] = 0
        return 0

    cdef void update(self) noexcept nogil:
        """Take the cones' current scaling."""
        cdef Triangles t = self.t
        cdef const double* factors
        cdef const int* sizes
        cdef int k, block, first, d
        cdef double small[12]
        for k in range(self.cones.count):
            factors = reals((<Family>self.cones.members[k].family).factors)
            sizes = ints((<Family>self.cones.members[k].family).blocks)
            first = self.cones.members[k].first
            for block in range(length((<Family>self.cones.members[k].family).blocks)):
                d = sizes[block]
                if d == 1:
                    t.L[t.starts[first]], t.inverse[t.starts[first]] = factors[0], 1 / factors[0]
                elif d == 3:
                    factor_block(&t, first, 3, factors, small)
                else:
                    factor_block(&t, first, d, factors, self.scratch)
                first += d
                factors += d * d
        if self.absorbs:
            self.fill_T()

    cdef void fill_T(self) noexcept nogil:
        """T's blocks are L's, without the constant rows, divided by the entries of G."""
        cdef Triangles t = self.t
        cdef int row, p, q
        for row in range(self.L.rows):
            if t.multiples[row] != 0:
                q = self.T.starts[t.nodes[row]]
                for p in range(t.starts[row], t.starts[row + 1]):
                    if t.multiples[self.L.at[p]] != 0:
                        self.T.values[q] = t.L[p] * t.multiples[row]
                        q += 1

    cdef void reduce(self, Point e, double* scaled, double* rhs) noexcept nogil:
        """Write `scaled = L^-1 (e2 - e3)`, and the reduced right side, whose rest must be zero."""
        cdef Triangles t = self.t
        cdef Triple parts = parts_of(e)
        cdef Py_ssize_t j
        cdef int k, first
        cdef Run run
        cdef double small[6]
        for j in range(e.columns):
            rhs[j] = self.plain[j] * parts.x[j]
        for k in range(self.count):
            run = self.runs[k]
            if run.size == 1:
                reduce_scalars(&t, run, parts, scaled, rhs)
            elif run.size == 3:
                for first in range(run.first, run.end, 3):
                    reduce_block(&t, first, 3, parts, scaled, rhs, small)
            else:
                for j in range((run.end - run.first) // run.size):
                    first = run.first + j * run.size
                    reduce_block(&t, first, run.size, parts, scaled, rhs, self.scratch)

    cdef void expand(
        self, Point e, double* scaled, const double* solution, Point out
    ) noexcept nogil:
        """Write dx, dz and ds, from the reduced solution and `scaled`."""
        cdef Triangles t = self.t
        cdef Triple parts = parts_of(out)
        cdef const double* e3 = reals(e.s)
        cdef int k, j, first
        cdef Run run
        cdef double small[9]
        memcpy(parts.x, solution, e.columns * sizeof(double))
        for k in range(self.count):
            run = self.runs[k]
            if run.size == 1:
                expand_scalars(&t, run, solution, scaled, e3, parts)
            elif run.size == 3:
                for first in range(run.first, run.end, 3):
                    expand_block(&t, first, 3, solution, scaled, e3, parts, small)
            else:
                for j in range((run.end - run.first) // run.size):
                    first = run.first + j * run.size
                    expand_block(&t, first, run.size, solution, scaled, e3, parts, self.scratch)
