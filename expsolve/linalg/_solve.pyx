"""Forward and backward substitution with L D L'.

Two right-hand sides are interleaved and solved as one vector of pairs, so that they share each
index, each cache line and each entry of L.

The parts below the top of the elimination tree can be swept side by side. Each has a vector of its
own, which collects on the way up what it has to add to the top.
"""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport dgemv

from ..base._arrays cimport as_ints, ints, length
from ..base._team cimport Part, end_of, first_of, parts_for, share
from ._storage cimport Supernode, supernode

cdef enum:
    BLAS_WIDTH = 3  # a supernode needs this width
    BLAS_SIZE = 200  # and this many entries to repay a call
    STRIP = 12  # columns to a call: few enough to stay in cache for the second right-hand side

cdef struct Pair:
    double first
    double second

cdef struct Below:  # the product with a supernode's rows below its own columns
    Supernode* node
    double* gathered
    int sides

ctypedef fused Entry:
    double
    Pair


@cython.final
cdef class Substitution:
    """The workspace for solving with the factors in `storage`.

    `runs` has the blocks of the top and then of each part, as rows (first, end).
    """

    def __init__(self, Storage storage not None, list runs not None):
        self.storage, self.memory, self.count = storage, Arena(), len(runs)
        self.runs = [as_ints(own.ravel()) for own in runs]
        self.parts = <Subtrees*>self.memory.take(self.count, sizeof(Subtrees))
        for k in range(self.count):
            self.parts[k].runs = Runs(ints(self.runs[k]), length(self.runs[k]) // 2)
            self.parts[k].permuted = self.memory.reals(2 * <int64_t> storage.n)
            self.parts[k].gathered = self.memory.reals(2 * <int64_t> storage.max_height)

    cdef void solve(self, double* rhs, bint paired) noexcept nogil:
        """Replace one right-hand side by its solution, or two that follow each other."""
        self.rhs, self.paired = rhs, paired
        share(go_up, <void*>self, self.count - 1)
        self.run(TOP, 0)
        share(go_down, <void*>self, self.count - 1)

    cdef void run(self, Stage stage, int part) noexcept nogil:
        if self.paired:
            substitute(self, stage, part, self.rhs, <Pair*> self.parts[part].permuted)
        else:
            substitute(self, stage, part, self.rhs, self.parts[part].permuted)


cdef void go_up(void* job, Part part) noexcept nogil:
    (<Substitution>job).run(FORWARD, part.number + 1)


cdef void go_down(void* job, Part part) noexcept nogil:
    (<Substitution>job).run(BACKWARD, part.number + 1)


cdef void substitute(Substitution work, Stage stage, int row, double* rhs, Entry* x) noexcept nogil:
    cdef Runs own = work.parts[row].runs
    cdef Runs top = work.parts[0].runs
    cdef const int* firsts = work.storage.firsts
    cdef const int* node_of = work.storage.node_of
    cdef double* gathered = work.parts[row].gathered
    cdef Py_ssize_t n = work.storage.n
    cdef Py_ssize_t run, j, other

    if stage != BACKWARD:
        for run in range(own.count):
            for j in range(firsts[own.bounds[2 * run]], firsts[own.bounds[2 * run + 1]]):
                read(&x[j], rhs + node_of[j], n)
    if stage == TOP:
        for other in range(1, work.count):
            exchange(stage, top, firsts, x, <Entry*> work.parts[other].permuted)
    else:
        exchange(stage, top, firsts, x, <Entry*> work.parts[0].permuted)
    if stage != BACKWARD:
        for run in range(own.count):
            forward_run(work.storage, own.bounds[2 * run], own.bounds[2 * run + 1], x, gathered)
    if stage != FORWARD:
        for run in range(own.count - 1, -1, -1):
            backward_run(work.storage, own.bounds[2 * run], own.bounds[2 * run + 1], x, gathered)
            for j in range(firsts[own.bounds[2 * run]], firsts[own.bounds[2 * run + 1]]):
                write(x[j], rhs + node_of[j], n)


cdef void exchange(Stage stage, Runs top, const int* firsts, Entry* x, Entry* other) noexcept nogil:
    """In the top's columns of x: clear a part's sums, add them up, or fetch the solution."""
    cdef Py_ssize_t run, first, end, j
    for run in range(top.count):
        first = firsts[top.bounds[2 * run]]
        end = firsts[top.bounds[2 * run + 1]]
        if stage == FORWARD:
            memset(x + first, 0, (end - first) * sizeof(Entry))
        elif stage == TOP:
            for j in range(first, end):
                x[j] = minus(x[j], -1, other[j])
        else:
            memcpy(x + first, other + first, (end - first) * sizeof(Entry))


cdef void forward_run(
    Storage storage, int first, int end, Entry* x, double* gathered
) noexcept nogil:
    cdef const int64_t* starts = storage.column_starts
    cdef const int* rows = storage.rows
    cdef const double* values = storage.values
    cdef Py_ssize_t j
    cdef int64_t at
    cdef Supernode node
    cdef Entry known
    for j in range(first, min(end, storage.shorts)):
        known = x[j]
        for at in range(starts[j], starts[j + 1]):
            x[rows[at]] = minus(x[rows[at]], values[at], known)
    for j in range(max(first, storage.shorts), end):
        node = supernode(storage, j)
        if suits_blas(&node):
            forward_wide(&node, x, gathered)
        else:
            forward_narrow(&node, x)


cdef void backward_run(
    Storage storage, int first, int end, Entry* x, double* gathered
) noexcept nogil:
    """Divides by D on the way."""
    cdef const int64_t* starts = storage.column_starts
    cdef const int* rows = storage.rows
    cdef const double* values = storage.values
    cdef int tall = min(max(first, storage.shorts), end)
    cdef Py_ssize_t j
    cdef int64_t at
    cdef Supernode node
    cdef Entry known
    for j in range(storage.firsts[tall], storage.firsts[end]):
        x[j] = times(storage.reciprocals[j], x[j])
    for j in range(end - 1, tall - 1, -1):
        node = supernode(storage, j)
        if suits_blas(&node):
            backward_wide(&node, x, gathered)
        else:
            backward_narrow(&node, x)
    for j in range(tall - 1, first - 1, -1):
        known = times(storage.reciprocals[j], x[j])
        for at in range(starts[j], starts[j + 1]):
            known = minus(known, values[at], x[rows[at]])
        x[j] = known


cdef inline bint suits_blas(Supernode* node) noexcept nogil:
    return node.width >= BLAS_WIDTH and <int64_t> node.width * node.height >= BLAS_SIZE


cdef inline void forward_narrow(Supernode* node, Entry* x) noexcept nogil:
    cdef Entry* own = x + node.first
    cdef const int* rows = node.rows
    cdef const double* column
    cdef Py_ssize_t i, j, scattered = node.height - node.width - node.tail
    cdef Entry* last = x + rows[scattered] if node.tail else NULL
    cdef Entry known
    for j in range(node.width):
        column = node.values + j * node.height
        known = own[j]
        for i in range(j + 1, node.width):
            own[i] = minus(own[i], column[i], known)
        column += node.width
        for i in range(scattered):
            x[rows[i]] = minus(x[rows[i]], column[i], known)
        for i in range(node.tail):
            last[i] = minus(last[i], column[scattered + i], known)


cdef inline void backward_narrow(Supernode* node, Entry* x) noexcept nogil:
    cdef Entry* own = x + node.first
    cdef const double* column
    cdef Py_ssize_t i, j, scattered = node.height - node.width - node.tail
    cdef Entry rest
    for j in range(node.width - 1, -1, -1):
        column = node.values + j * node.height
        rest = own[j]
        if node.tail:
            rest = minus_tail(
                rest, column + node.width + scattered, node.tail, x + node.rows[scattered]
            )
        rest = minus_dot(rest, column + node.width, node.rows, scattered, x)
        for i in range(node.width - 1, j, -1):
            rest = minus(rest, column[i], own[i])
        own[j] = rest


cdef inline Entry minus_dot(
    Entry total, const double* values, const int* rows, Py_ssize_t count, Entry* x
) noexcept nogil:
    """total - values' x[rows], in groups whose sums do not wait for one another."""
    cdef Py_ssize_t i = 0
    cdef Entry group
    while i + 4 <= count:
        group = times(-values[i], x[rows[i]])
        group = minus(group, values[i + 1], x[rows[i + 1]])
        group = minus(group, values[i + 2], x[rows[i + 2]])
        group = minus(group, values[i + 3], x[rows[i + 3]])
        total = minus(total, -1, group)
        i += 4
    while i < count:
        total = minus(total, values[i], x[rows[i]])
        i += 1
    return total


cdef inline Entry minus_tail(
    Entry total, const double* values, Py_ssize_t i, Entry* x
) noexcept nogil:
    """The same for i consecutive rows, from the last, since the sweep goes that way in memory."""
    cdef Entry group
    while i >= 4:
        i -= 4
        group = minus(times(-values[i + 3], x[i + 3]), values[i + 2], x[i + 2])
        group = minus(minus(group, values[i + 1], x[i + 1]), values[i], x[i])
        total = minus(total, -1, group)
    while i:
        i -= 1
        total = minus(total, values[i], x[i])
    return total


cdef void forward_wide(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    cdef Py_ssize_t i, j, start, end, side
    cdef const double* column
    cdef double* y
    cdef double known
    cdef Below below = Below(node, gathered, sizeof(Entry) // sizeof(double))
    cdef int parts = parts_below(node), last = node.width if parts > 1 else node.height
    gather(node, x, gathered)
    end = 0
    while end < node.width:
        start = end
        end = min(start + STRIP, node.width)
        for side in range(below.sides):
            y = gathered + side * node.height
            for j in range(start, end):
                column = node.values + j * node.height
                known = y[j]
                for i in range(j + 1, end):
                    y[i] -= column[i] * known
            subtract_strip("N", node, start, end, end, last, y)
    if parts > 1:
        share(forward_below, &below, parts)
    for i in range(node.width):
        read(&x[node.first + i], gathered + i, node.height)
    for i in range(node.width, node.height):
        read(&x[node.rows[i - node.width]], gathered + i, node.height)


cdef void backward_wide(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    cdef Py_ssize_t i, j, start, end, side
    cdef const double* column
    cdef double* y
    cdef double rest
    cdef Below below = Below(node, gathered, sizeof(Entry) // sizeof(double))
    cdef int parts = parts_below(node), last = node.width if parts > 1 else node.height
    gather(node, x, gathered)
    if parts > 1:
        share(backward_below, &below, parts)
    start = node.width
    while start > 0:
        end = start
        start = max(end - STRIP, 0)
        for side in range(below.sides):
            y = gathered + side * node.height
            subtract_strip("T", node, start, end, end, last, y)
            for j in range(end - 1, start - 1, -1):
                column = node.values + j * node.height
                rest = y[j]
                for i in range(end - 1, j, -1):
                    rest -= column[i] * y[i]
                y[j] = rest
    for i in range(node.width):
        read(&x[node.first + i], gathered + i, node.height)


cdef inline int parts_below(Supernode* node) noexcept nogil:
    return parts_for(0.3 * node.width * (node.height - node.width))


cdef void forward_below(void* job, Part part) noexcept nogil:
    cdef Supernode* node = (<Below*>job).node
    cdef int first = node.width + first_of(part, node.height - node.width)
    cdef int last = node.width + end_of(part, node.height - node.width)
    subtract_strips("N", <Below*>job, 0, node.width, first, last)


cdef void backward_below(void* job, Part part) noexcept nogil:
    cdef Supernode* node = (<Below*>job).node
    cdef int start = first_of(part, node.width), end = end_of(part, node.width)
    subtract_strips("T", <Below*>job, start, end, node.width, node.height)


cdef void subtract_strips(
    char* transpose, Below* below, int start, int end, int first, int last
) noexcept nogil:
    cdef Py_ssize_t side
    cdef double* y
    while start < end:
        for side in range(below.sides):
            y = below.gathered + side * below.node.height
            subtract_strip(transpose, below.node, start, min(start + STRIP, end), first, last, y)
        start += STRIP


cdef inline void gather(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    """Copy the supernode's rows of x into one contiguous vector for each right-hand side."""
    cdef Py_ssize_t i
    for i in range(node.width):
        write(x[node.first + i], gathered + i, node.height)
    for i in range(node.width, node.height):
        write(x[node.rows[i - node.width]], gathered + i, node.height)


cdef inline void subtract_strip(
    char* transpose, Supernode* node, Py_ssize_t start, int end, int first, int last, double* y
) noexcept nogil:
    """y -= S y or S'y, where S is the supernode's block [first:last, start:end]."""
    cdef int height = last - first, width = end - start, step = 1
    cdef double one = 1, minus_one = -1
    cdef double* strip = node.values + first + start * node.height
    cdef double* known = y + (start if transpose[0] == c"N" else first)
    cdef double* out = y + (first if transpose[0] == c"N" else start)
    dgemv(
        transpose, &height, &width, &minus_one, strip, &node.height, known, &step, &one, out, &step
    )


cdef inline Entry minus(Entry y, double a, Entry x) noexcept nogil:
    if Entry is double:
        return y - a * x
    else:
        return Pair(y.first - a * x.first, y.second - a * x.second)


cdef inline Entry times(double a, Entry x) noexcept nogil:
    if Entry is double:
        return a * x
    else:
        return Pair(a * x.first, a * x.second)


cdef inline void read(Entry* x, const double* source, Py_ssize_t stride) noexcept nogil:
    if Entry is double:
        x[0] = source[0]
    else:
        x[0] = Pair(source[0], source[stride])


cdef inline void write(Entry x, double* target, Py_ssize_t stride) noexcept nogil:
    if Entry is double:
        target[0] = x
    else:
        target[0] = x.first
        target[stride] = x.second
