"""LDL' in double-double arithmetic, for matrices that are singular to a double.

The high parts take the storage of a plain `LDL`, whose pattern and tables serve here too.
"""

cimport cython
from libc.math cimport fabs, isfinite
from libc.stdint cimport int64_t

from ..base._arrays cimport Arena, as_reals, ints, longs, new_reals, reals
from ..base._team cimport Part, must_stop, parts_for, share, was_stopped
from ._cliques cimport Cliques, Member
from ._doubled cimport (
    CHUNK, Doubled, Panel, Sums, Vector, add_multiple, combine, exact_product, get, minus_dot,
    negated, over, plus, put, tidy, times,
)
from ._factor cimport Factorizer
from ._ldl cimport LDL
from ._storage cimport Storage, Supernode, supernode
from ._tasks cimport Tasks
from ._vectors cimport fill_with_zeros

from .schedule import factor_tasks

# `perform` is compiled a second time, for the processors that have wide fused multiply-adds.
cdef extern from *:
    """
    #include <math.h>
    static void expsolve_perform(void*, int, int);
    #ifdef FP_FAST_FMA
    #define EXPSOLVE_FUSED 1
    #else
    #define EXPSOLVE_FUSED 0
    #endif
    #if defined(__x86_64__) && defined(__GNUC__) && !defined(_MSC_VER)
    #define expsolve_is_wide() (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    __attribute__((target("avx2,fma"), flatten))
    #else
    #define expsolve_is_wide() 0
    #endif
    static void expsolve_perform_wide(void* job, int part) { expsolve_perform(job, part, 1); }
    """
    const bint ALWAYS_FUSED "EXPSOLVE_FUSED"
    bint is_wide "expsolve_is_wide"()
    void perform_wide "expsolve_perform_wide"(void* job, int part) nogil

cdef enum:
    MOST_DEPTH = 128  # the widest supernode
    LONG = 200  # rows, beside which a look at the clock costs nothing
    SLOWNESS = 10  # of a product, beside one in the BLAS

cdef enum Stage:
    GRAM, SHORTS, SUPERNODES, SOLVE


@cython.final
cdef class PreciseLDL:
    """Load, add and factor. With `portable`, only the instructions of every processor are used."""

    cdef Factorizer plain
    cdef Storage storage
    cdef Tasks tasks
    cdef Arena memory
    cdef object updates, lows
    cdef double* high
    cdef double* low  # laid out like the storage
    cdef double* magnitudes
    cdef const signed char* signs
    cdef int64_t diagonal  # where the pivots begin
    cdef const int64_t* update_starts
    cdef const int* sources
    cdef const int* offsets
    cdef int* positions  # for each thread, of each row in its target
    cdef int threads, parts
    cdef bint wide, failed
    cdef Stage stage
    cdef double inflation
    cdef Cliques cliques
    cdef int clique, depth
    cdef const double* R
    cdef double* rhs
    cdef double* vectors  # for each of two right sides: high and low, and the same gathered

    def __init__(self, LDL ldl not None, bint portable=False):
        self.plain, self.storage, self.memory = ldl.factorizer, ldl.factorizer.storage, Arena()
        self.high, self.diagonal = self.storage.values, self.storage.pivots - self.storage.values
        self.magnitudes, self.signs = self.plain.rule.magnitudes, self.plain.rule.signs
        self.lows = new_reals(self.diagonal + self.storage.n)
        self.low, self.wide = reals(self.lows), is_wide() and not portable
        self.updates, flops = self.storage.layout.supernode_updates()
        self.update_starts = longs(self.updates[0])
        self.sources, self.offsets = ints(self.updates[1]), ints(self.updates[2])
        self.threads, order, starts = factor_tasks(self.storage.layout, SLOWNESS * flops)
        self.tasks = Tasks(order, starts)
        self.positions = self.memory.ints(<Py_ssize_t>self.threads * self.storage.n)
        self.vectors = self.memory.reals(8 * <Py_ssize_t>self.storage.n)

    def load(self, values):
        values = as_reals(values)
        if len(values) != self.plain.entries:
            raise ValueError("expected one value for each entry")
        self.plain.load(reals(values))
        fill_with_zeros(self.low, self.diagonal + self.storage.n)

    def add_gram(self, Cliques cliques not None, int k, const double[:, ::1] R):
        """Add R'R to clique k, with its sign and scales."""
        if R.shape[1] != cliques.starts[k + 1] - cliques.starts[k]:
            raise ValueError("expected a column for each member")
        if R.shape[0] and R.shape[1]:
            self.cliques, self.clique, self.R, self.depth = cliques, k, &R[0, 0], R.shape[0]
            with nogil:
                self.run(GRAM, parts_for(0.1 * R.shape[0] * R.shape[1] * R.shape[1]))

    def factor(self, const double[::1] shift, double inflation):
        """False if a pivot is not finite. Pivots are inflated and corrected as by `LDL.factor`."""
        cdef int j
        if shift.shape[0] != self.storage.n:
            raise ValueError("expected one shift for each node")
        self.inflation, self.failed = inflation, False
        with nogil:
            for j in range(self.storage.n):
                self.add(
                    self.diagonal + j,
                    Doubled(self.signs[j] * shift[self.storage.node_of[j]], 0),
                )
                self.magnitudes[j] = fabs(self.storage.pivots[j])
            self.run(SHORTS, 1)
            self.tasks.reset()
            self.run(SUPERNODES, self.threads)
        return not (self.failed or was_stopped())

    def solve(self, double[::1] rhs):
        """Overwrite one right side, or two that follow each other, with the solutions."""
        if rhs.shape[0] not in (self.storage.n, 2 * self.storage.n):
            raise ValueError(f"expected right-hand sides of length {self.storage.n}")
        if rhs.shape[0]:
            self.rhs = &rhs[0]
            with nogil:
                self.run(SOLVE, rhs.shape[0] // self.storage.n)

    cdef void run(self, Stage stage, int parts) noexcept nogil:
        self.stage, self.parts = stage, parts
        share(dispatch, <void*>self, parts)

    cdef inline Doubled entry(self, int64_t at) noexcept nogil:
        return tidy(Doubled(self.high[at], self.low[at]))

    cdef inline void store(self, int64_t at, Doubled value) noexcept nogil:
        self.high[at], self.low[at] = value.high, value.low

    cdef inline void add(self, int64_t at, Doubled value) noexcept nogil:
        self.store(at, plus(Doubled(self.high[at], self.low[at]), value))

    cdef inline Doubled accept_pivot(self, int j, bint fused) noexcept nogil:
        """Returns its reciprocal."""
        cdef double sign = self.signs[j]
        cdef double more = self.inflation * self.magnitudes[j]
        cdef Doubled pivot = tidy(plus(self.entry(self.diagonal + j), Doubled(sign * more, 0)))
        if not sign * pivot.high > 0:
            pivot = Doubled(sign * (max(fabs(pivot.high), more) or 1), 0)
        if not isfinite(self.magnitudes[j]):
            self.failed = True
        self.store(self.diagonal + j, pivot)
        return over(Doubled(1, 0), pivot, fused)

    cdef inline void eliminate_shorts(self, bint fused) noexcept nogil:
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* target = self.plain.shorts.targets
        cdef Doubled reciprocal, multiple, square
        cdef int64_t i, j
        cdef int column, row
        for column in range(self.storage.shorts):
            reciprocal = self.accept_pivot(column, fused)
            for j in range(starts[column], starts[column + 1]):
                row, multiple = self.storage.rows[j], tidy(times(self.entry(j), reciprocal, fused))
                square = times(negated(multiple), self.entry(j), fused)
                self.store(j, multiple)
                self.add(self.diagonal + row, square)
                self.magnitudes[row] += fabs(square.high)
                for i in range(j + 1, starts[column + 1]):
                    square = times(negated(multiple), self.entry(i), fused)
                    self.add(starts[row] + target[0], square)
                    target += 1

    cdef inline void factor_supernodes(self, int* position, bint fused) noexcept nogil:
        cdef int at, task = self.tasks.take()
        while task < self.tasks.count:
            for at in range(self.tasks.starts[task], self.tasks.starts[task + 1]):
                self.factor_block(self.tasks.order[at], position, fused)
            self.tasks.finish(task)
            task = self.tasks.take()

    cdef inline void factor_block(self, int block, int* position, bint fused) noexcept nogil:
        cdef Supernode source, node = supernode(self.storage, self.storage.shorts + block)
        cdef int64_t at, column, first = node.values - self.high
        cdef int i, j, end = node.first + node.width
        cdef Doubled reciprocal
        for i in range(node.height):
            position[node.first + i if i < node.width else node.rows[i - node.width]] = i
        for at in range(self.update_starts[block], self.update_starts[block + 1]):
            if node.height > LONG and must_stop():
                return
            if self.tasks.task_of[self.sources[at]] != self.tasks.task_of[block]:
                self.tasks.wait_for(self.tasks.task_of[self.sources[at]])
            source = supernode(self.storage, self.storage.shorts + self.sources[at])
            for j in range(self.offsets[at], source.height - source.width):
                if source.rows[j] >= end:
                    break
                self.update(
                    &source, source.width, source.width + j, source.rows[j], position, fused
                )
        for j in range(node.width):
            if j:
                self.update(&node, j, j, node.first + j, NULL, fused)
            reciprocal, column = self.accept_pivot(node.first + j, fused), first + j * node.height
            for at in range(column + j + 1, column + node.height):
                self.store(at, tidy(times(self.entry(at), reciprocal, fused)))

    cdef inline void update(
        self, Supernode* source, int depth, int row, int column, const int* position, bint fused
    ) noexcept nogil:
        """The column by the source's first `depth`, from its `row` down. Without a `position` it
        is one of the source's own.
        """
        cdef Doubled factors[MOST_DEPTH]
        cdef Doubled pivot
        cdef Sums sums
        cdef int64_t at, to = self.storage.column_starts[column], own = source.values - self.high
        cdef int i, k, count, first = row
        for k in range(depth):
            at = own + <int64_t>k * source.height + row
            pivot = self.entry(self.diagonal + source.first + k)
            factors[k] = times(negated(self.entry(at)), pivot, fused)
            self.magnitudes[column] += fabs(factors[k].high * self.high[at])
        while first < source.height:
            count, at = min(<int>CHUNK, source.height - first), own + first
            combine(
                Panel(self.high + at, self.low + at, source.height, True), count, depth,
                factors, &sums, fused,
            )
            for i in range(first, first + count):
                at = to + (position[source.rows[i - source.width]] if position else i)
                self.add(
                    at if i > row else self.diagonal + column,
                    Doubled(sums.high[i - first], sums.low[i - first]),
                )
            first += count

    cdef inline void substitute(self, int side, bint fused) noexcept nogil:
        cdef Py_ssize_t j, n = self.storage.n
        cdef Vector x = Vector(self.vectors + 4 * n * side, self.vectors + 4 * n * side + n)
        cdef Vector gathered = Vector(x.high + 2 * n, x.low + 2 * n)
        cdef const int64_t* starts = self.storage.column_starts
        cdef const int* rows = self.storage.rows
        cdef Doubled known
        cdef int64_t at
        for j in range(n):
            put(x, j, Doubled(self.rhs[side * n + self.storage.node_of[j]], 0))
        for j in range(self.storage.shorts):
            known = negated(get(x, j))
            for at in range(starts[j], starts[j + 1]):
                put(x, rows[at], plus(get(x, rows[at]), times(known, self.entry(at), fused)))
        for j in range(self.storage.shorts, self.storage.blocks):
            self.sweep_block(supernode(self.storage, j), True, x, gathered, fused)
        for j in range(n):
            put(x, j, over(get(x, j), self.entry(self.diagonal + j), fused))
        for j in reversed(range(self.storage.shorts, self.storage.blocks)):
            self.sweep_block(supernode(self.storage, j), False, x, gathered, fused)
        for j in reversed(range(self.storage.shorts)):
            known = get(x, j)
            for at in range(starts[j], starts[j + 1]):
                known = plus(known, times(negated(get(x, rows[at])), self.entry(at), fused))
            put(x, j, known)
        for j in range(n):
            self.rhs[side * n + self.storage.node_of[j]] = get(x, j).high

    cdef inline void sweep_block(
        self, Supernode node, bint forward, Vector x, Vector own, bint fused
    ) noexcept nogil:
        cdef Py_ssize_t i, j, k, at
        cdef Vector column, below
        for i in range(node.height):
            put(own, i, get(x, node.first + i if i < node.width else node.rows[i - node.width]))
        for k in range(node.width):
            j = k if forward else node.width - 1 - k
            at = node.values - self.high + j * node.height + j + 1
            column = Vector(self.high + at, self.low + at)
            below = Vector(own.high + j + 1, own.low + j + 1)
            if forward:
                add_multiple(node.height - j - 1, negated(get(own, j)), column, below, fused)
            else:
                put(own, j, minus_dot(get(own, j), node.height - j - 1, column, below, fused))
        for i in range(node.height if forward else node.width):
            put(x, node.first + i if i < node.width else node.rows[i - node.width], get(own, i))

    cdef inline void add_products(self, int part, bint fused) noexcept nogil:
        """Rows of R that begin with zeros, as in a triangle, cost nothing there."""
        cdef const Member* members = self.cliques.members + self.cliques.starts[self.clique]
        cdef int size = self.cliques.starts[self.clique + 1] - self.cliques.starts[self.clique]
        cdef Doubled factors[MOST_DEPTH]
        cdef Doubled both
        cdef double scale
        cdef Sums sums
        cdef const double* rows
        cdef int i, j, k, depth, count, band, top, first
        for band in range((self.depth + MOST_DEPTH - 1) // MOST_DEPTH):
            top = band * MOST_DEPTH
            rows, j = self.R + <Py_ssize_t>top * size, part
            while j < size and not (size > LONG and must_stop()):
                depth = 0
                for k in range(min(<int>MOST_DEPTH, self.depth - top)):
                    factors[k] = Doubled(rows[<Py_ssize_t>k * size + j], 0)
                    depth = k + 1 if factors[k].high != 0 else depth
                scale = self.cliques.signs[self.clique] * members[j].scale
                first = j if depth else size
                while first < size:
                    count = min(<int>CHUNK, size - first)
                    combine(
                        Panel(rows + first, NULL, size, False), count, depth, factors, &sums, fused
                    )
                    for i in range(count):
                        both = exact_product(scale, members[first + i].scale, fused)
                        self.add(
                            self.cliques.place(members, first + i, j),
                            times(Doubled(sums.high[i], sums.low[i]), both, fused),
                        )
                    first += count
                j += self.parts


cdef void perform "expsolve_perform"(void* job, int part, int fused) noexcept nogil:
    cdef Py_ssize_t n = (<PreciseLDL>job).storage.n
    if (<PreciseLDL>job).stage == GRAM:
        (<PreciseLDL>job).add_products(part, fused)
    elif (<PreciseLDL>job).stage == SHORTS:
        (<PreciseLDL>job).eliminate_shorts(fused)
    elif (<PreciseLDL>job).stage == SOLVE:
        (<PreciseLDL>job).substitute(part, fused)
    else:
        (<PreciseLDL>job).factor_supernodes((<PreciseLDL>job).positions + part * n, fused)


cdef void dispatch(void* job, Part part) noexcept nogil:
    if (<PreciseLDL>job).wide:
        perform_wide(job, part.number)
    else:
        perform(job, part.number, ALWAYS_FUSED)
