"""Left-looking factorization of the supernodes.

A finished supernode waits in the list of the next one that its rows reach. Each target takes the
updates in its list, in whichever of four ways is cheapest, and is then factored as a dense block.
"""

cimport cython
from libc.math cimport fabs, sqrt
from libc.string cimport memset

from expsolve.linalg._dense cimport (
    Matrix, Pivoting, add_gram, corner, entry, factor_trapezoid, scale_columns, subtract_trapezoid,
)
from expsolve.linalg._storage cimport Storage, Supernode, supernode

import numpy as np

cdef enum:
    NONE = -1
    PANEL_DEPTH = 128  # columns gathered for one product
    # Costs, in multiply-adds done by BLAS.
    CALL_COST = 2000
    SCATTER_COST = 12
    COPY_COST = 8


@cython.final
cdef class Supernodes:
    """The workspace for factoring the supernodes of `storage`, which it numbers from 0."""

    def __init__(self, Storage storage):
        cdef int count = storage.blocks - storage.shorts
        cdef Py_ssize_t height = storage.max_height
        cdef Py_ssize_t width = storage.max_width
        self.storage = storage
        self.waiting = np.full(count, NONE, np.int32)  # the head of each target's list
        self.next_waiting = np.empty(count, np.int32)
        self.rows_done = np.empty(count, np.int32)
        self.position = np.empty(storage.n, np.int32)  # of each row in the target
        self.places = np.empty(height, np.int32)  # of the update's rows in the target
        self.sums = np.empty(height)
        self.scaled = np.empty(width * width)
        self.product = np.empty(height * width)
        self.panel = np.empty(height * PANEL_DEPTH)

    cdef void factor(self, Pivoting* rule) noexcept nogil:
        """Finish L and D, once the short columns have made their updates."""
        cdef Supernode node
        cdef Matrix values
        cdef int block, i
        for block in range(self.waiting.shape[0]):
            node = supernode(self.storage, self.storage.shorts + block)
            values = Matrix(node.values, node.height)
            for i in range(node.width):
                entry(values, i, i)[0] = rule.pivots[node.first + i]
            if self.waiting[block] != NONE:
                self.apply_updates(block, &node)
            memset(&self.sums[0], 0, node.height * sizeof(double))
            factor_trapezoid(
                values, node.height, node.width, node.first, rule, &self.sums[0], &self.scaled[0]
            )
            for i in range(node.width, node.height):
                rule.magnitudes[node.rows[i - node.width]] += self.sums[i]
            self.wait_for_next_target(block, &node, 0)

    cdef void apply_updates(self, int block, Supernode* target) noexcept nogil:
        cdef Supernode source
        cdef Update update
        cdef int i, done, waiter
        cdef int end = target.first + target.width
        for i in range(target.width):
            self.position[target.first + i] = i
        for i in range(target.width, target.height):
            self.position[target.rows[i - target.width]] = i
        while self.waiting[block] != NONE:
            waiter = self.waiting[block]
            self.waiting[block] = self.next_waiting[waiter]
            source = supernode(self.storage, self.storage.shorts + waiter)
            done = self.rows_done[waiter]
            update.values = Matrix(source.values + source.width + done, source.height)
            update.rows = source.rows + done
            update.pivots = self.storage.pivots + source.first
            update.height = source.height - source.width - done
            update.depth = source.width
            update.width = 1
            while update.width < update.height and update.rows[update.width] < end:
                update.width += 1
            self.apply(&update, target)
            self.wait_for_next_target(waiter, &source, done + update.width)
        self.flush_panel(target)

    cdef void wait_for_next_target(self, int block, Supernode* node, int done) noexcept nogil:
        if node.width + done == node.height:
            return
        cdef int target = self.storage.block_of[node.rows[done]] - self.storage.shorts
        self.rows_done[block] = done
        self.next_waiting[block] = self.waiting[target]
        self.waiting[target] = block

    cdef void apply(self, Update* update, Supernode* target) noexcept nogil:
        """target -= L D L', for the rows of L in the update."""
        cdef Matrix values = Matrix(target.values, target.height)
        cdef int* places = &self.places[0]
        cdef int i
        for i in range(update.height):
            places[i] = self.position[update.rows[i]]
        cdef bint is_contiguous = places[update.height - 1] - places[0] == update.height - 1
        cdef double size = trapezoid_size(update.height, update.width)
        cdef double by_columns = size * update.depth * SCATTER_COST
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
        cdef Matrix scaled = Matrix(&self.scaled[0], update.width)
        scale_columns(scaled, update.values, update.pivots, update.width, update.depth)
        subtract_trapezoid(
            target, update.values, scaled, update.height, update.width, update.depth, keep
        )

    cdef void scatter_columns(self, Update* update, Matrix target) noexcept nogil:
        """Subtract one outer product at a time, without BLAS."""
        cdef const int* places = &self.places[0]
        cdef const double* source
        cdef double* column
        cdef double multiple
        cdef Py_ssize_t i, j, k
        for k in range(update.depth):
            source = entry(update.values, 0, k)
            for j in range(update.width):
                column = entry(target, 0, places[j])
                multiple = source[j] * update.pivots[k]
                for i in range(j, update.height):
                    column[places[i]] -= multiple * source[i]

    cdef void scatter_product(self, Update* update, Matrix target) noexcept nogil:
        """Form the whole update aside, then add it into place."""
        cdef const int* places = &self.places[0]
        cdef Matrix product = Matrix(&self.product[0], update.height)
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
        cdef const int* places = &self.places[0]
        cdef Matrix panel = Matrix(&self.panel[0], target.height)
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
        cdef Matrix positive = Matrix(&self.panel[0], target.height)
        cdef Matrix negative = corner(positive, 0, PANEL_DEPTH - self.negatives)
        add_gram(values, -1, positive, target.height, target.width, self.positives)
        add_gram(values, 1, negative, target.height, target.width, self.negatives)
        self.positives = 0
        self.negatives = 0


cdef inline double trapezoid_size(double height, double width) noexcept nogil:
    return width * (height - 0.5 * (width - 1))
