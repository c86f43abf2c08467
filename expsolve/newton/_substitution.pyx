"""The change of variables that turns a scaling H into the identity.

With `H = L L'`, put `v = L'dz` and `dx = T w`. The rows become `L^-1 G T w - v`. Where a cone holds
nothing but variables of its own, T is chosen to make its block of `L^-1 G T` the identity, so the
cone leaves the system: it is *absorbed*. Nothing as ill-conditioned as H itself is ever formed.

Blocks of one size come in runs. Each sweep has a loop of its own for the size 1, and calls its
routine with a constant for the size 3, which the compiler then unrolls.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t

from ..base._arrays cimport ints, length, new_ints, new_reals, reals
from ..base._team cimport Part, end_of, first_of, parts_for, share
from ..cones._family cimport Family
from ..linalg._sparse cimport blank_matrix
from ..linalg._vectors cimport copy

include "_patterns.pxi"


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

    cdef int connect(self, Sparse G, const flag* pinned) except -1:
        """Columns that are `pinned` are left as they are."""
        cdef Triangles* t = &self.t
        cdef int row, column
        t.order, t.nodes = self.memory.ints(G.rows), self.memory.ints(G.rows)
        t.weights, t.folded = self.memory.reals(G.rows), self.memory.reals(G.rows)
        t.is_constant = self.memory.flags(G.rows)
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

    cdef int share_out(self, int columns, int unknowns) except -1:
        """Find the runs of each thread, once it is known where the rows go."""
        cdef Arena memory = Arena()
        cdef ndarray blocks = self.cones.blocks
        cdef flag* part_of = memory.flags(length(blocks))
        cdef int k, widest = 1
        self.parts = parts_for(2.0 * self.L.nnz)
        if self.parts > 1:
            assign_blocks(&self.t, blocks, columns, unknowns, self.parts, part_of)
        self.run_starts = self.memory.ints(self.parts + 2)
        for k in range(self.parts + 1):
            self.run_starts[k + 1] = self.run_starts[k] + self.find_runs(part_of, k, NULL)
        self.runs = <Run*>self.memory.take(self.run_starts[self.parts + 1], sizeof(Run))
        for k in range(self.parts + 1):
            self.find_runs(part_of, k, self.runs + self.run_starts[k])
        for k in range(self.run_starts[self.parts + 1]):
            widest = max(widest, self.runs[k].size)
        self.room = widest * (widest + 2) + 8  # and a cache line between two threads
        self.scratch = self.memory.reals((self.parts + 1) * self.room)
        return 0

    cdef int find_runs(self, const flag* part_of, int part, Run* runs) noexcept:
        """Count those of one part, and write them unless `runs` is NULL."""
        cdef const int* sizes = ints(self.cones.blocks)
        cdef const double* factors = NULL
        cdef int k, block, size, first, row = 0, count = 0, end = 0
        for k in range(-1, self.cones.count if part < self.parts or self.parts > 1 else -1):
            first, end = end, end + self.cones.equalities
            if k >= 0:
                factors = reals((<Family>self.cones.members[k].family).factors)
                end = first + length((<Family>self.cones.members[k].family).blocks)
            for block in range(first, end):
                size = sizes[block]
                if part_of[block] == part:
                    if block == first or sizes[block - 1] != size or part_of[block - 1] != part:
                        count += 1
                        if runs:
                            runs[count - 1] = Run(row, row, size, factors)
                    if runs:
                        runs[count - 1].end = row + size
                row += size
                factors += size * size if k >= 0 else 0
        return count

    cdef void sweep(self, Sweep sweep) noexcept nogil:
        """The last part has the blocks that would get in the others' way."""
        self.current = sweep
        share(sweep_part, <void*>self, self.parts)
        self.sweep_part(self.parts)

    cdef void sweep_part(self, int part) noexcept nogil:
        cdef double* scratch = self.scratch + part * self.room
        cdef int k
        for k in range(self.run_starts[part], self.run_starts[part + 1]):
            if self.current == UPDATE:
                self.update_run(self.runs[k], scratch)
            elif self.current == REDUCE:
                self.reduce_run(self.runs[k], scratch)
            else:
                self.expand_run(self.runs[k], scratch)

    cdef void update(self) noexcept nogil:
        """Take the cones' current scaling."""
        self.sweep(UPDATE)

    cdef void update_run(self, Run run, double* scratch) noexcept nogil:
        cdef Triangles t = self.t
        cdef Py_ssize_t k, first, d = run.size
        cdef double small[12]
        if d == 1:
            first = t.starts[run.first]
            for k in range(run.end - run.first if run.factors else 0):
                t.L[first + k], t.inverse[first + k] = run.factors[k], 1 / run.factors[k]
            return
        for k in range((run.end - run.first) // d):
            if d == 3:
                factor_block(&t, run.first + 3 * k, 3, run.factors + 9 * k, small)
            else:
                factor_block(&t, run.first + d * k, d, run.factors + k * d * d, scratch)
        if self.absorbs:
            self.fill_T(run)

    cdef void fill_T(self, Run run) noexcept nogil:
        """T's blocks are L's, without the constant rows, divided by the entries of G."""
        cdef Triangles t = self.t
        cdef int row, p, q
        for row in range(run.first, run.end):
            if t.multiples[row] != 0:
                q = self.T.starts[t.nodes[row]]
                for p in range(t.starts[row], t.starts[row + 1]):
                    if t.multiples[self.L.at[p]] != 0:
                        self.T.values[q] = t.L[p] * t.multiples[row]
                        q += 1

    cdef void reduce(self, Point e, double* scaled, double* rhs) noexcept nogil:
        """Write `scaled = L^-1 (e2 - e3)`, and the reduced right side, whose rest must be zero."""
        self.given, self.scaled, self.unknowns = parts_of(e), scaled, rhs
        share(begin_reduction, <void*>self, parts_for(0.4 * e.columns))
        self.sweep(REDUCE)

    cdef void reduce_run(self, Run run, double* scratch) noexcept nogil:
        cdef Triangles t = self.t
        cdef Triple e = self.given
        cdef double* scaled = self.scaled
        cdef double* rhs = self.unknowns
        cdef double small[6]
        cdef int k
        if run.size == 1:
            reduce_scalars(&t, run, e, scaled, rhs)
        elif run.size == 3:
            for k in range(run.first, run.end, 3):
                reduce_block(&t, k, 3, e, scaled, rhs, small)
        else:
            for k in range((run.end - run.first) // run.size):
                reduce_block(&t, run.first + k * run.size, run.size, e, scaled, rhs, scratch)

    cdef void expand(self, Point e, double* scaled, double* solution, Point out) noexcept nogil:
        """Write dx, dz and ds, from the reduced solution and `scaled`."""
        self.given, self.scaled, self.unknowns = parts_of(e), scaled, solution
        self.found = parts_of(out)
        copy(solution, self.found.x, e.columns)
        self.sweep(EXPAND)

    cdef void expand_run(self, Run run, double* scratch) noexcept nogil:
        cdef Triangles t = self.t
        cdef Triple out = self.found
        cdef const double* e3 = self.given.s
        cdef const double* solution = self.unknowns
        cdef double* scaled = self.scaled
        cdef double small[9]
        cdef int k, d = run.size
        if d == 1:
            expand_scalars(&t, run, solution, scaled, e3, out)
        elif d == 3:
            for k in range(run.first, run.end, 3):
                expand_block(&t, k, 3, solution, scaled, e3, out, small)
        else:
            for k in range((run.end - run.first) // d):
                expand_block(&t, run.first + k * d, d, solution, scaled, e3, out, scratch)


cdef void begin_reduction(void* job, Part part) noexcept nogil:
    cdef const double* plain = (<Substitution>job).plain
    cdef const double* costs = (<Substitution>job).given.x
    cdef double* rhs = (<Substitution>job).unknowns
    cdef Py_ssize_t j, n = (<Substitution>job).T.rows
    for j in range(first_of(part, n), end_of(part, n)):
        rhs[j] = plain[j] * costs[j]


cdef void sweep_part(void* job, Part part) noexcept nogil:
    (<Substitution>job).sweep_part(part.number)
