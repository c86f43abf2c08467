"""Forward and backward substitution with L D L'.

Two right-hand sides are interleaved and solved as one vector of pairs, so that they share each
index, each cache line and each entry of L.
"""

cimport cython
from libc.stdint cimport int64_t
from scipy.linalg.cython_blas cimport dgemv

from expsolve.linalg._storage cimport Storage, Supernode, supernode

import numpy as np

cdef enum:
    BLAS_WIDTH = 3  # a supernode needs this width
    BLAS_SIZE = 200  # and this many entries to repay a call
    STRIP = 12  # columns to a call: few enough to stay in cache for the second right-hand side

cdef struct Pair:
    double first
    double second

ctypedef fused Entry:
    double
    Pair


@cython.final
cdef class Substitution:
    """The workspace for solving with the factors in `storage`."""

    cdef Storage storage
    cdef double[::1] permuted
    cdef double[::1] gathered

    def __init__(self, Storage storage):
        self.storage = storage
        self.permuted = np.empty(2 * <int64_t> storage.n + 1)
        self.gathered = np.empty(2 * <int64_t> storage.max_height + 1)

    def solve(self, double[:, ::1] rhs):
        """Overwrite each row of `rhs` with its solution."""
        cdef Py_ssize_t k
        cdef Py_ssize_t count = rhs.shape[0]
        cdef double* x = &self.permuted[0]
        if rhs.shape[1] != self.storage.n:
            raise ValueError(f"expected right-hand sides of length {self.storage.n}")
        if self.storage.n == 0:
            return
        with nogil:
            for k in range(0, count - 1, 2):
                substitute(self.storage, &rhs[k, 0], <Pair*> x, &self.gathered[0])
            if count % 2:
                substitute(self.storage, &rhs[count - 1, 0], x, &self.gathered[0])


cdef void substitute(Storage storage, double* rhs, Entry* x, double* gathered) noexcept nogil:
    cdef const int64_t* starts = storage.column_starts
    cdef const int* rows = storage.rows
    cdef const double* values = storage.values
    cdef Py_ssize_t n = storage.n
    cdef Py_ssize_t j
    cdef int64_t at
    cdef int block
    cdef Supernode node
    cdef Entry known

    for j in range(n):
        read(&x[j], rhs + storage.node_of[j], n)
    for j in range(storage.shorts):
        known = x[j]
        for at in range(starts[j], starts[j + 1]):
            x[rows[at]] = minus(x[rows[at]], values[at], known)
    for block in range(storage.shorts, storage.blocks):
        node = supernode(storage, block)
        if suits_blas(&node):
            forward_wide(&node, x, gathered)
        else:
            forward_narrow(&node, x)

    for j in range(storage.shorts, n):
        x[j] = times(storage.reciprocals[j], x[j])
    for block in range(storage.blocks - 1, storage.shorts - 1, -1):
        node = supernode(storage, block)
        if suits_blas(&node):
            backward_wide(&node, x, gathered)
        else:
            backward_narrow(&node, x)
    for j in range(storage.shorts - 1, -1, -1):
        known = times(storage.reciprocals[j], x[j])
        for at in range(starts[j], starts[j + 1]):
            known = minus(known, values[at], x[rows[at]])
        x[j] = known
    for j in range(n):
        write(x[storage.column_of[j]], rhs + j, n)


cdef inline bint suits_blas(Supernode* node) noexcept nogil:
    return node.width >= BLAS_WIDTH and <int64_t> node.width * node.height >= BLAS_SIZE


cdef inline void forward_narrow(Supernode* node, Entry* x) noexcept nogil:
    cdef Entry* own = x + node.first
    cdef const int* rows = node.rows
    cdef const double* column
    cdef Py_ssize_t i, j
    cdef Entry known
    for j in range(node.width):
        column = node.values + j * node.height
        known = own[j]
        for i in range(j + 1, node.width):
            own[i] = minus(own[i], column[i], known)
        column += node.width
        for i in range(node.height - node.width):
            x[rows[i]] = minus(x[rows[i]], column[i], known)


cdef inline void backward_narrow(Supernode* node, Entry* x) noexcept nogil:
    cdef Entry* own = x + node.first
    cdef const double* column
    cdef Py_ssize_t i, j
    cdef Entry rest
    for j in range(node.width - 1, -1, -1):
        column = node.values + j * node.height
        rest = minus_dot(own[j], column + node.width, node.rows, node.height - node.width, x)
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


cdef void forward_wide(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    cdef Py_ssize_t i, j, start, end, side
    cdef const double* column
    cdef double* y
    cdef double known
    gather(node, x, gathered)
    end = 0
    while end < node.width:
        start = end
        end = min(start + STRIP, node.width)
        for side in range(sizeof(Entry) // sizeof(double)):
            y = gathered + side * node.height
            for j in range(start, end):
                column = node.values + j * node.height
                known = y[j]
                for i in range(j + 1, end):
                    y[i] -= column[i] * known
            subtract_strip("N", node, start, end, y + start, y + end)
    for i in range(node.width):
        read(&x[node.first + i], gathered + i, node.height)
    for i in range(node.width, node.height):
        read(&x[node.rows[i - node.width]], gathered + i, node.height)


cdef void backward_wide(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    cdef Py_ssize_t i, j, start, end, side
    cdef const double* column
    cdef double* y
    cdef double rest
    gather(node, x, gathered)
    start = node.width
    while start > 0:
        end = start
        start = max(end - STRIP, 0)
        for side in range(sizeof(Entry) // sizeof(double)):
            y = gathered + side * node.height
            subtract_strip("T", node, start, end, y + end, y + start)
            for j in range(end - 1, start - 1, -1):
                column = node.values + j * node.height
                rest = y[j]
                for i in range(end - 1, j, -1):
                    rest -= column[i] * y[i]
                y[j] = rest
    for i in range(node.width):
        read(&x[node.first + i], gathered + i, node.height)


cdef inline void gather(Supernode* node, Entry* x, double* gathered) noexcept nogil:
    """Copy the supernode's rows of x into one contiguous vector for each right-hand side."""
    cdef Py_ssize_t i
    for i in range(node.width):
        write(x[node.first + i], gathered + i, node.height)
    for i in range(node.width, node.height):
        write(x[node.rows[i - node.width]], gathered + i, node.height)


cdef inline void subtract_strip(
    char* transpose, Supernode* node, Py_ssize_t start, Py_ssize_t end, double* x, double* y
) noexcept nogil:
    """y -= S x or S' x, where S is the supernode's block [end:, start:end]."""
    cdef int height = node.height - end
    cdef int width = end - start
    cdef int step = 1
    cdef double one = 1
    cdef double minus_one = -1
    cdef double* strip = node.values + end + start * node.height
    dgemv(transpose, &height, &width, &minus_one, strip, &node.height, x, &step, &one, y, &step)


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
