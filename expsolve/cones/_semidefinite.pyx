"""Nesterov-Todd scaling of semidefinite cones, with the barrier -log det.

R satisfies R'Z R = R^-1 S R^-T = diag(lam), and H maps X to W X W, where W = R R'.
"""

import numpy as np

from libc.math cimport INFINITY, log, sqrt
from libc.string cimport memcpy, memset
from scipy.linalg.cython_lapack cimport dsyevd, dsygst

from ._clip cimport towards_band
from ._symmetric cimport (
    cholesky, gram, mirror, multiply, over_upper, pack_upper, symmetrize, times_upper, unpack,
    unpack_upper,
)

ctypedef struct Block:
    int n
    Py_ssize_t at  # in a packed vector
    bint direct  # whether `weight` is W, and not its inverse
    double* lam
    double* R
    double* R_inverse_t
    double* s_root  # Cholesky factors
    double* z_root
    double* weight
    double* weight_root


cdef class Kernel:
    cdef int count, work_size, integer_work_size
    cdef object owners
    cdef Block* blocks
    cdef double* a
    cdef double* b
    cdef double* c
    cdef double* values
    cdef double* work
    cdef int* integer_work
    cdef readonly object weights  # each block's `weight`, one after the other

    def __init__(self, const int[::1] orders):
        squares, largest = int(np.square(orders, dtype=np.int64).sum()), int(np.max(orders))
        self.count = orders.shape[0]
        self.work_size, self.integer_work_size = 2 * largest**2 + 70 * largest + 1, 5 * largest + 3
        cdef unsigned char[::1] table = np.zeros(self.count * sizeof(Block), np.uint8)
        cdef double[:, ::1] stored = np.zeros((7, squares)), scratch = np.zeros((4, largest**2))
        cdef double[::1] work = np.zeros(self.work_size)
        cdef int[::1] integer_work = np.zeros(self.integer_work_size, np.int32)
        self.owners = table, stored, scratch, work, integer_work
        self.weights = np.asarray(stored[5])
        self.blocks, self.work, self.integer_work = <Block*>&table[0], &work[0], &integer_work[0]
        self.a, self.b, self.c = &scratch[0, 0], &scratch[1, 0], &scratch[2, 0]
        self.values = &scratch[3, 0]
        cdef Py_ssize_t k, n, at = 0, square = 0
        for k in range(self.count):
            n = orders[k]
            self.blocks[k] = Block(
                n, at, False, &stored[0, square], &stored[1, square], &stored[2, square],
                &stored[3, square], &stored[4, square], &stored[5, square], &stored[6, square],
            )
            at += n * (n + 1) // 2
            square += n * n

    def set_direct(self, const unsigned char[::1] direct):
        cdef int k
        for k in range(self.count):
            self.blocks[k].direct = direct[k]

    cdef bint eigen(self, char* vectors, int n, double* a) noexcept nogil:
        """The ascending eigenvalues of the upper triangle; with V, the vectors replace a."""
        cdef int info
        dsyevd(
            vectors, "U", &n, a, &n, self.values, self.work, &self.work_size, self.integer_work,
            &self.integer_work_size, &info,
        )
        return info == 0

    def scale(self, const double[::1] s, const double[::1] z, double[::1] shadow):
        cdef int k
        cdef Block* block
        cdef bint inside = True
        with nogil:
            for k in range(self.count):
                block = &self.blocks[k]
                inside = inside and self.scale_one(
                    block, &s[block.at], &z[block.at], &shadow[block.at]
                )
        return inside

    cdef bint scale_one(
        self, Block* block, const double* s, const double* z, double* shadow
    ) noexcept nogil:
        """With S = U'U, take U Z U' = V diag(lam)^2 V'. Then R = U'V diag(lam)^-1/2."""
        cdef int n = block.n
        cdef Py_ssize_t i, j, size = <Py_ssize_t>n * n * sizeof(double)
        cdef double root
        unpack_upper(n, s, block.s_root)
        unpack_upper(n, z, block.z_root)
        if not (cholesky(n, block.s_root) and cholesky(n, block.z_root)):
            return False
        memcpy(self.a, block.s_root, size)
        times_upper("R", "T", n, block.z_root, self.a)
        gram(n, self.a, self.b)
        if not (self.eigen("V", n, self.b) and self.values[0] > 0):
            return False
        for j in range(n):
            block.lam[j] = sqrt(self.values[j])
            root = sqrt(block.lam[j])
            for i in range(j * n, (j + 1) * n):
                block.R[i] = self.b[i] / root
                block.R_inverse_t[i] = self.b[i] * root
        times_upper("L", "T", n, block.s_root, block.R)
        over_upper("L", "N", n, block.s_root, block.R_inverse_t)

        for j in range(n):  # Z^-1 = R diag(lam)^-1 R'
            root = 1 / sqrt(block.lam[j])
            for i in range(j * n, (j + 1) * n):
                self.a[i] = block.R[i] * root
        gram(n, self.a, self.b)
        pack_upper(n, self.b, shadow)

        gram(n, block.R if block.direct else block.R_inverse_t, block.weight)
        memcpy(block.weight_root, block.weight, size)
        mirror(n, block.weight)
        return cholesky(n, block.weight_root)

    def weigh(self, double[::1] v):
        """Apply H to the direct blocks and its inverse to the others.

        Going through a triangular factor costs no more than two products with the weight, and
        keeps the rounding errors out of the directions in which the result must be small.
        """
        cdef int k, n
        cdef Block* block
        with nogil:
            for k in range(self.count):
                block = &self.blocks[k]
                n = block.n
                unpack(n, &v[block.at], self.a)
                times_upper("L", "N", n, block.weight_root, self.a)
                times_upper("R", "T", n, block.weight_root, self.a)
                times_upper("L", "T", n, block.weight_root, self.a)
                times_upper("R", "N", n, block.weight_root, self.a)
                symmetrize(n, self.a)
                pack_upper(n, self.a, &v[block.at])

    def longest_step(self, const double[::1] x, const double[::1] dx, double limit):
        cdef int k
        cdef Block* block
        with nogil:
            for k in range(self.count):
                block = &self.blocks[k]
                limit = self.shorten(block.n, &x[block.at], &dx[block.at], limit)
        return limit

    cdef double shorten(self, int n, const double* x, const double* dx, double step) noexcept nogil:
        cdef Py_ssize_t i
        cdef int kind = 1, info
        for i in range(<Py_ssize_t>n * (n + 1) // 2):
            self.b[i] = x[i] + step * dx[i]
        unpack_upper(n, self.b, self.a)
        if cholesky(n, self.a):
            return step
        unpack_upper(n, x, self.a)
        unpack_upper(n, dx, self.b)
        if not cholesky(n, self.a):
            return 0
        dsygst(&kind, "U", &n, self.b, &n, self.a, &n, &info)
        if not self.eigen("N", n, self.b):
            return 0
        return -1 / self.values[0] if step * self.values[0] < -1 else step

    cdef void scaled_product(self, Block* block) noexcept nogil:
        """Replace a by the symmetric part of R^-1 a b R."""
        multiply("N", "N", block.n, self.a, self.b, self.c)
        multiply("T", "N", block.n, block.R_inverse_t, self.c, self.b)
        multiply("N", "N", block.n, self.b, block.R, self.a)
        symmetrize(block.n, self.a)

    cdef void store_unscaled(self, Block* block, double* out) noexcept nogil:
        """out = R X R', where the symmetric part of diag(lam) X is a."""
        cdef Py_ssize_t i, j, n = block.n
        for j in range(n):
            for i in range(n):
                self.a[i + j * n] *= 2 / (block.lam[i] + block.lam[j])
        multiply("N", "N", n, block.R, self.a, self.b)
        multiply("N", "T", n, self.b, block.R, self.a)
        symmetrize(n, self.a)
        pack_upper(n, self.a, out)

    def second_order(self, const double[::1] ds, const double[::1] dz, double[::1] out):
        cdef int k
        cdef Block* block
        with nogil:
            for k in range(self.count):
                block = &self.blocks[k]
                unpack(block.n, &ds[block.at], self.a)
                unpack(block.n, &dz[block.at], self.b)
                self.scaled_product(block)
                self.store_unscaled(block, &out[block.at])

    def recentre(
        self, const double[::1] s, const double[::1] z, double low, double high, double[::1] out
    ):
        """Move the eigenvalues of the scaled product of the trial point (s, z) into the band."""
        cdef int k
        cdef Py_ssize_t i, j, n
        cdef Block* block
        cdef double change
        cdef bint solved
        with nogil:
            for k in range(self.count):
                block = &self.blocks[k]
                n = block.n
                unpack(n, &s[block.at], self.a)
                unpack(n, &z[block.at], self.b)
                self.scaled_product(block)
                memcpy(self.c, self.a, n * n * sizeof(double))
                solved = self.eigen("V", n, self.c)
                if not solved or low <= self.values[0] <= self.values[n - 1] <= high:
                    memset(&out[block.at], 0, n * (n + 1) // 2 * sizeof(double))
                    continue
                for j in range(n):
                    change = towards_band(self.values[j], low, high)
                    for i in range(j * n, (j + 1) * n):
                        self.b[i] = change * self.c[i]
                multiply("N", "T", n, self.b, self.c, self.a)
                self.store_unscaled(block, &out[block.at])

    def barrier(self, const double[::1] x):
        cdef Py_ssize_t k, i, n
        cdef double total = 0
        with nogil:
            for k in range(self.count):
                n = self.blocks[k].n
                unpack_upper(n, &x[self.blocks[k].at], self.a)
                if not cholesky(n, self.a):
                    total = INFINITY
                    break
                for i in range(n):
                    total -= 2 * log(self.a[i + i * n])
        return total
