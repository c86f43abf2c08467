"""Left-looking factorization of the supernodes.

Each target takes the updates of earlier supernodes, in whichever of four ways is cheapest, and is
then factored as a dense block. It writes only to itself and takes its updates in a fixed order, so
the result does not depend on which thread does what.
"""

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from ..base._arrays cimport ints, longs
from ..base._team cimport end_of, first_of, must_stop
from ._dense cimport (
    Matrix, Pivoting, add_gram, corner, entry, factor_trapezoid, scale_columns, subtract_trapezoid,
)
from ._storage cimport Storage, Supernode, supernode
from ._tasks cimport Tasks

cdef enum:
    PANEL_DEPTH = 128  # columns gathered for one product
    LONG = 200  # rows, beside which a look at the clock costs nothing
    # Costs, in multiply-adds done by BLAS.
    CALL_COST = 2000
    SCATTER_COST = 12
    COPY_COST = 8


@cython.final
cdef class Supernodes:
    """One thread's workspace for factoring the supernodes of `storage`, which it numbers from 0.

    The threads share `sums`, which has for each row of each supernode the sum of its l^2 |d|.
    """

    def __init__(self, Storage storage, Tasks tasks, updates):
        cdef Py_ssize_t height = storage.max_height
        cdef Py_ssize_t width = storage.max_width
        self.storage = storage
        self.tasks = tasks
        self.shared, self.memory = updates, Arena()
        self.update_starts = longs(updates[0])
        self.sources, self.offsets = ints(updates[1]), ints(updates[2])
        self.is_ready = self.memory.flags(tasks.count + 1)
        self.position, self.places = self.memory.ints(storage.n), self.memory.ints(height)
        self.scaled = self.memory.scratch(width * width)
        self.product = self.memory.scratch(height * width)
        self.apart = self.memory.scratch((height + 1) * width)
        self.panel = self.memory.scratch(height * PANEL_DEPTH)

    cdef void factor(self, Pivoting* rule) noexcept nogil:
        """Do tasks until none is left. The short columns must have made their updates."""
        cdef int at
        cdef int task = self.tasks.take()
        memset(self.is_ready, False, self.tasks.count)
        while task < self.tasks.count:
            self.is_ready[task] = True
            for at in range(self.tasks.starts[task], self.tasks.starts[task + 1]):
                self.factor_block(self.tasks.order[at], rule)
            self.tasks.finish(task)
            task = self.tasks.take()

    cdef void factor_block(self, int block, Pivoting* rule) noexcept nogil:
        cdef Supernode node = supernode(self.storage, self.storage.shorts + block)
        if self.update_starts[block] < self.update_starts[block + 1]:
            self.apply_updates(block, Part(0, 1), &node, rule.magnitudes)
        if not (node.height > LONG and must_stop()):
            self.finish_block(&node, rule)

    cdef void update_apart(self, int block, Part part) noexcept nogil:
        """Sum this thread's part of the block's updates in `apart`, after the magnitudes."""
        cdef Supernode node = supernode(self.storage, self.storage.shorts + block)
        memset(self.apart, 0, (node.height + 1) * <size_t>node.width * sizeof(double))
        memset(self.is_ready, True, self.tasks.count + 1)
        node.values = self.apart + node.width
        self.apply_updates(block, part, &node, self.apart - node.first)

    cdef void finish_block(self, Supernode* node, Pivoting* rule) noexcept nogil:
        """A single column's sums are not worth keeping."""
        cdef Matrix values = Matrix(node.values, node.height)
        cdef double* sums = self.sums_of(node) if node.width > 1 else self.product
        cdef int i
        for i in range(node.width):
            entry(values, i, i)[0] += rule.pivots[node.first + i]
        memset(sums, 0, node.height * sizeof(double))
        factor_trapezoid(values, node.height, node.width, node.first, rule, sums, self.scaled)

    cdef double* sums_of(self, Supernode* node) noexcept nogil:
        cdef int shorts = self.storage.shorts
        cdef int64_t earlier_rows = node.rows - self.storage.rows - self.storage.row_starts[shorts]
        return &self.sums[earlier_rows + node.first - shorts]

    cdef void apply_updates(
        self, int block, Part part, Supernode* target, double* magnitudes
    ) noexcept nogil:
        cdef Supernode source
        cdef Update update
        cdef const double* sums
        cdef int64_t at, first = self.update_starts[block]
        cdef int64_t count = self.update_starts[block + 1] - first
        cdef int i, offset, task
        cdef int end = target.first + target.width
        for i in range(target.width):
            self.position[target.first + i] = i
        for i in range(target.width, target.height):
            self.position[target.rows[i - target.width]] = i
        for at in range(first + first_of(part, count), first + end_of(part, count)):
            if target.height > LONG and at % 8 == 0 and must_stop():
                break
            task = self.tasks.task_of[self.sources[at]]
            if not self.is_ready[task]:
                self.tasks.wait_for(task)
                self.is_ready[task] = True
            source = supernode(self.storage, self.storage.shorts + self.sources[at])
            offset = self.offsets[at]
            sums = self.sums_of(&source) + source.width + offset
            update.values = Matrix(source.values + source.width + offset, source.height)
            update.rows = source.rows + offset
            update.pivots = self.storage.pivots + source.first
            update.height = source.height - source.width - offset
            update.depth = source.width
            update.width = target.width if update.height == target.height else 0
            while update.width < update.height and update.rows[update.width] < end:
                update.width += 1
            add_magnitudes(&update, sums, magnitudes)
            self.apply(&update, target)
        self.flush_panel(target)

    cdef void apply(self, Update* update, Supernode* target) noexcept nogil:
        """target -= L D L', for the rows of L in the update."""
        cdef Matrix values = Matrix(target.values, target.height)
        cdef int* places = self.places
        cdef int i
        if update.height == target.height and update.depth <= 2 < update.width:
            self.gather(update, target)
            return
        for i in range(update.height):
            places[i] = self.position[update.rows[i]]
        cdef bint is_contiguous = places[update.height - 1] - places[0] == update.height - 1
        cdef double size = trapezoid_size(update.height, update.width)
        cdef double by_columns = size * ((update.depth + 3) // 4 * SCATTER_COST + 2 * update.depth)
        cdef double by_product = CALL_COST + size * update.depth
        by_product += size * (COPY_COST // 2 if is_contiguous else SCATTER_COST + COPY_COST // 2)
        cdef double by_panel = update.depth * (
            trapezoid_size(target.height, target.width) + <double> target.height * COPY_COST
        )
        if by_panel < min(by_columns, by_product):
            self.gather(update, target)
        elif by_columns < by_product:
            self.scatter_columns(update, values)
        elif is_contiguous:
            self.subtract_product(corner(values, places[0], places[0]), update, 1)
        else:
            self.scatter_product(update, values)

    cdef void subtract_product(self, Matrix target, Update* update, double keep) noexcept nogil:
        """target = keep * target - L D L', with the rows side by side as in the update."""
        cdef Matrix scaled = Matrix(self.scaled, update.width)
        scale_columns(scaled, update.values, update.pivots, update.width, update.depth)
        subtract_trapezoid(
            target, update.values, scaled, update.height, update.width, update.depth, keep
        )

    cdef void scatter_columns(self, Update* update, Matrix target) noexcept nogil:
        """Subtract up to four outer products at a time, without BLAS."""
        cdef const int* places = self.places
        cdef const double* sources[4]
        cdef double multiples[4]
        cdef double* column
        cdef Py_ssize_t i, j, k, count
        cdef int start
        for start in range(0, update.depth, 4):
            count = min(4, update.depth - start)
            for k in range(4):
                sources[k] = entry(update.values, 0, start + min(k, count - 1))
                multiples[k] = 0
            for j in range(update.width):
                column = entry(target, 0, places[j])
                for k in range(count):
                    multiples[k] = sources[k][j] * update.pivots[start + k]
                if count == 1:
                    for i in range(j, update.height):
                        column[places[i]] -= multiples[0] * sources[0][i]
                    continue
                for i in range(j, update.height):
                    column[places[i]] -= (
                        (multiples[0] * sources[0][i] + multiples[1] * sources[1][i])
                        + (multiples[2] * sources[2][i] + multiples[3] * sources[3][i])
                    )

    cdef void scatter_product(self, Update* update, Matrix target) noexcept nogil:
        """Form the whole update aside, then add it into place."""
        cdef const int* places = self.places
        cdef Matrix product = Matrix(self.product, update.height)
        cdef const double* source
        cdef double* column
        cdef Py_ssize_t i, j
        self.subtract_product(product, update, 0)
        for j in range(update.width):
            source = entry(product, 0, j)
            column = entry(target, 0, places[j])
            for i in range(j, update.height):
                column[places[i]] += source[i]

    cdef void gather(self, Update* update, Supernode* target) noexcept nogil:
        """Spread L |D|^(1/2) out to the target's rows, to share a product with other updates."""
        cdef const int* places = self.places
        cdef Matrix panel = Matrix(self.panel, target.height)
        cdef const double* source
        cdef double* column
        cdef double root
        cdef Py_ssize_t i, k
        for k in range(update.depth):
            if self.positives + self.negatives == PANEL_DEPTH:
                self.flush_panel(target)
            if update.pivots[k] > 0:
                column = entry(panel, 0, self.positives)
                self.positives += 1
            else:
                self.negatives += 1
                column = entry(panel, 0, PANEL_DEPTH - self.negatives)
            source = entry(update.values, 0, k)
            root = sqrt(fabs(update.pivots[k]))
            if update.height == target.height:
                for i in range(update.height):
                    column[i] = root * source[i]
            else:
                memset(column, 0, target.height * sizeof(double))
                for i in range(update.height):
                    column[places[i]] = root * source[i]

    cdef void flush_panel(self, Supernode* target) noexcept nogil:
        cdef Matrix values = Matrix(target.values, target.height)
        cdef Matrix positive = Matrix(self.panel, target.height)
        cdef Matrix negative = corner(positive, 0, PANEL_DEPTH - self.negatives)
        add_gram(values, -1, positive, target.height, target.width, self.positives)
        add_gram(values, 1, negative, target.height, target.width, self.negatives)
        self.positives = 0
        self.negatives = 0


cdef inline void add_magnitudes(Update* update, const double* sums, double* out) noexcept nogil:
    cdef const double* column = update.values.values
    cdef const int* rows = update.rows
    cdef double size = fabs(update.pivots[0])
    cdef Py_ssize_t i, width = update.width
    if update.depth == 1 and rows[width - 1] - rows[0] == width - 1:
        out += rows[0]
        for i in range(width):
            out[i] += column[i] * column[i] * size
        return
    for i in range(width):
        out[rows[i]] += sums[i] if update.depth > 1 else column[i] * column[i] * size


cdef inline double trapezoid_size(double height, double width) noexcept nogil:
    return width * (height - 0.5 * (width - 1))
