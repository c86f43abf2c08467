"""Nesterov-Todd scaling of semidefinite cones, with the barrier -log det.

R satisfies R'Z R = R^-1 S R^-T = diag(lam), and H maps X to W X W, where W = R R'.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, log, sqrt
from libc.string cimport memcmp, memcpy, memset
from scipy.linalg.cython_blas cimport dgemm
from scipy.linalg.cython_lapack cimport dsyevd, dsygst

from ._family cimport Band, towards_band
from ._lanczos cimport least_ritz_value
from ._small cimport small_eigen
from ._symmetric cimport (
    cholesky, congruence, gram, mirror, multiply, over_upper, pack_upper, symmetrize,
    transposed_congruence, unpack, unpack_upper, upper_product, upper_times,
)

cdef int SMALL_EIGEN = 48  # the order up to which plain loops beat LAPACK
cdef int LANCZOS_FROM = 16
cdef double STEP_MARGIN = 5e-4  # by which a step that Lanczos found may fall short


cdef bint factor(int n, const double* x, Root root) noexcept nogil:
    """Make `root` that of x, unless it is already. False if x is not positive definite."""
    cdef size_t size = <size_t>n * (n + 1) // 2 * sizeof(double)
    if root.point[0] > 0 and memcmp(x, root.point, size) == 0:
        return True
    root.point[0] = 0
    unpack_upper(n, x, root.U)
    if not cholesky(n, root.U):
        return False
    memcpy(root.point, x, size)
    return True


cdef class Sweeps(Family):
    def __init__(self, const int[::1] orders):
        squares, largest = int(np.square(orders, dtype=np.int64).sum()), int(np.max(orders))
        degree = int(np.sum(orders))
        Family.__init__(self, (squares + degree) // 2, degree, ())
        self.count = orders.shape[0]
        self.work_size, self.integer_work_size = 2 * largest**2 + 70 * largest + 1, 5 * largest + 3
        cdef unsigned char[::1] table = np.zeros(self.count * sizeof(Block), np.uint8)
        cdef double[:, ::1] stored = np.zeros((9, squares)), scratch = np.zeros((4, largest**2))
        cdef double[::1] work = np.zeros(self.work_size)
        cdef int[::1] integer_work = np.zeros(self.integer_work_size, np.int32)
        self.owners = table, stored, scratch, work, integer_work
        self.weights, self.weight_roots = np.asarray(stored[5]), np.asarray(stored[6])
        self.table, self.work, self.integer_work = <Block*>&table[0], &work[0], &integer_work[0]
        self.a, self.b, self.c = &scratch[0, 0], &scratch[1, 0], &scratch[2, 0]
        self.values = &scratch[3, 0]
        cdef Py_ssize_t k, n, at = 0, square = 0
        for k in range(self.count):
            n = orders[k]
            self.table[k] = Block(
                n, at, False, &stored[0, square], &stored[1, square], &stored[2, square],
                Root(&stored[7, square], &stored[3, square]),
                Root(&stored[8, square], &stored[4, square]),
                &stored[5, square], &stored[6, square],
            )
            at += n * (n + 1) // 2
            square += n * n

    def set_direct(self, const unsigned char[::1] direct):
        cdef int k
        for k in range(self.count):
            self.table[k].direct = direct[k]

    cdef bint eigen(self, char* vectors, int n, double* a) noexcept nogil:
        """Write the eigenvalues of the upper triangle to `values`; with V, vectors replace a."""
        if n <= SMALL_EIGEN:
            mirror(n, a)
            return small_eigen(n, a, self.values, self.work)
        cdef int info
        dsyevd(
            vectors, "U", &n, a, &n, self.values, self.work, &self.work_size, self.integer_work,
            &self.integer_work_size, &info,
        )
        return info == 0

    cdef (double, double) extreme_values(self, int n) noexcept nogil:
        cdef int i
        cdef double least = self.values[0], most = least
        for i in range(1, n):
            least, most = min(least, self.values[i]), max(most, self.values[i])
        return least, most

    cdef int centre(self, double* out) except -1:
        cdef Py_ssize_t k, i
        for k in range(self.count):
            for i in range(self.table[k].n):
                out[self.table[k].at + i * (i + 3) // 2] = 1
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        cdef Py_ssize_t k, at
        memcpy(image, s, self.size * sizeof(double))
        for k in range(self.count):
            at = self.table[k].at
            if not self.scale_one(&self.table[k], &s[at], &z[at], &shadow[at]):
                return False
        return True

    cdef bint scale_one(
        self, Block* block, const double* s, const double* z, double* shadow
    ) noexcept nogil:
        """With S = U'U, take U Z U' = V diag(lam)^2 V'. Then R = U'V diag(lam)^-1/2."""
        cdef int n = block.n
        cdef Py_ssize_t i, j
        cdef double root, inverse
        if not (factor(n, s, block.s) and factor(n, z, block.z)):
            return False
        self.product_of_roots(block)
        if not (self.eigen("V", n, self.b) and self.extreme_values(n)[0] > 0):
            return False
        for j in range(n):
            block.lam[j] = sqrt(self.values[j])
            root = sqrt(block.lam[j])
            inverse = 1 / root
            for i in range(j * n, (j + 1) * n):
                self.a[i] = self.b[i] * inverse
                block.R_inverse_t[i] = self.b[i] * root
        upper_times("T", n, block.s.U, self.a, block.R)
        over_upper(n, block.s.U, block.R_inverse_t)

        for j in range(n):  # Z^-1 = R diag(lam)^-1 R'
            root = 1 / sqrt(block.lam[j])
            for i in range(j * n, (j + 1) * n):
                self.a[i] = block.R[i] * root
        gram(n, self.a, self.b)
        pack_upper(n, self.b, shadow)

        gram(n, block.R if block.direct else block.R_inverse_t, block.weight)
        for j in range(n):
            memcpy(block.weight_root + j * n, block.weight + j * n, (j + 1) * sizeof(double))
        mirror(n, block.weight)
        return cholesky(n, block.weight_root)

    cdef void product_of_roots(self, Block* block) noexcept nogil:
        """Write U Z U' to b as a Gram matrix, which keeps its small eigenvalues."""
        cdef Py_ssize_t i, j, n = block.n
        for j in range(n):
            for i in range(n):
                self.b[i + j * n] = block.z.U[j + i * n]
        upper_times("N", n, block.s.U, self.b, self.a)
        gram(n, self.a, self.b)

    def weigh(self, double[::1] v):
        self.apply_weights(&v[0])

    cdef void apply_weights(self, double* v) noexcept nogil:
        """Apply H to the direct blocks and its inverse to the others.

        Going through a triangular factor costs half as much as two products with the weight, and
        keeps the rounding errors out of the directions in which the result must be small.
        """
        cdef int k, n
        cdef Block* block
        for k in range(self.count):
            block = &self.table[k]
            n = block.n
            unpack(n, &v[block.at], self.a)
            congruence(n, block.weight_root, self.a, self.b)
            mirror(n, self.a)
            transposed_congruence(n, block.weight_root, self.a, self.b)
            pack_upper(n, self.a, &v[block.at])

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        cdef int k
        cdef Block* block
        for k in range(self.count):
            block = &self.table[k]
            limit = self.shorten(block.n, block.z, &z[block.at], &dz[block.at], limit)
            limit = self.shorten(block.n, block.s, &s[block.at], &ds[block.at], limit)
        return limit

    cdef bint is_inside(self, int n, const double* x, const double* dx, double step) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(<Py_ssize_t>n * (n + 1) // 2):
            self.c[i] = x[i] + step * dx[i]
        unpack_upper(n, self.c, self.a)
        return cholesky(n, self.a)

    cdef double shorten(
        self, int n, Root root, const double* x, const double* dx, double step
    ) noexcept nogil:
        """The boundary is at -1 over the least eigenvalue of U^-T dx U^-1."""
        cdef int kind = 1, info
        cdef double least
        if self.is_inside(n, x, dx, step):
            return step
        if not factor(n, x, root):
            return 0
        unpack_upper(n, dx, self.b)
        if n >= LANCZOS_FROM:
            least = (1 + STEP_MARGIN) * least_ritz_value(n, root.U, self.b, STEP_MARGIN / 5, self.a)
            if step * least < -1 and self.is_inside(n, x, dx, -1 / least):
                return -1 / least
        dsygst(&kind, "U", &n, self.b, &n, root.U, &n, &info)
        if not self.eigen("N", n, self.b):
            return 0
        least = self.extreme_values(n)[0]
        return -1 / least if step * least < -1 else step

    cdef void scaled_product(self, Block* block) noexcept nogil:
        """Replace the upper triangle of a by that of the symmetric part of R^-1 a b R."""
        multiply("N", "N", block.n, self.a, self.b, self.c)
        multiply("T", "N", block.n, block.R_inverse_t, self.c, self.b)
        multiply("N", "N", block.n, self.b, block.R, self.a)
        symmetrize(block.n, self.a)

    cdef void store_unscaled(self, Block* block, double* out) noexcept nogil:
        """out = R X R', where the symmetric part of diag(lam) X is a."""
        cdef Py_ssize_t i, j, n = block.n
        for j in range(n):
            for i in range(j + 1):
                self.a[i + j * n] *= 2 / (block.lam[i] + block.lam[j])
        mirror(n, self.a)
        multiply("N", "N", n, block.R, self.a, self.b)
        upper_product(n, self.b, block.R, self.a)
        pack_upper(n, self.a, out)

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        cdef int k
        cdef Block* block
        for k in range(self.count):
            block = &self.table[k]
            unpack(block.n, &ds[block.at], self.a)
            unpack(block.n, &dz[block.at], self.b)
            self.scaled_product(block)
            self.store_unscaled(block, &out[block.at])
        return 0

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        """Move the eigenvalues of the trial point's scaled product into the band."""
        cdef Py_ssize_t k, n
        cdef Block* block
        for k in range(self.count):
            block = &self.table[k]
            n = block.n
            self.unpack_trial(block, s, ds, band.step, self.a)
            self.unpack_trial(block, z, dz, band.step, self.b)
            self.scaled_product(block)
            if self.change_towards_band(n, band.low, band.high):
                self.store_unscaled(block, &out[block.at])
            else:
                memset(&out[block.at], 0, n * (n + 1) // 2 * sizeof(double))
        return 0

    cdef void unpack_trial(
        self, Block* block, const double* x, const double* dx, double step, double* out
    ) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(<Py_ssize_t>block.n * (block.n + 1) // 2):
            self.c[i] = x[block.at + i] + step * dx[block.at + i]
        unpack(block.n, self.c, out)

    cdef bint change_towards_band(self, int n, double low, double high) noexcept nogil:
        """Replace a by the change that its outlying eigenvalues need. False if there is none."""
        cdef Py_ssize_t i, j, stride = n
        cdef int count = 0
        cdef double change, one = 1, zero = 0
        if not self.eigen("V", n, self.a):
            return False
        for j in range(n):
            change = towards_band(self.values[j], low, high)
            if change != 0:
                for i in range(n):
                    self.c[i + count * stride] = self.a[i + j * stride]
                    self.b[i + count * stride] = self.a[i + j * stride] * change
                count += 1
        dgemm("N", "T", &n, &n, &count, &one, self.b, &n, self.c, &n, &zero, self.a, &n)
        return count > 0

    cdef void split(self, double* s, double* z) noexcept nogil:
        self.align(s, z, 0)

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        """The pair with the same difference, whose eigenvalues have the product mu."""
        cdef Py_ssize_t k, i, n, at
        for k in range(self.count):
            n, at = self.table[k].n, self.table[k].at
            for i in range(at, at + n * (n + 1) // 2):
                s[i] -= z[i]
            unpack_upper(n, &s[at], self.a)
            if self.eigen("V", n, self.a):
                self.store_part(n, 1, mu, &s[at])
                self.store_part(n, -1, mu, &z[at])

    cdef void store_part(self, int n, double sign, double product, double* out) noexcept nogil:
        """Of the matrix whose eigenvectors are in a: the positive or the negative part."""
        cdef Py_ssize_t i, j
        cdef double value, large, root
        for j in range(n):
            value = sign * self.values[j]
            large = (fabs(value) + sqrt(value * value + 4 * product)) / 2
            root = sqrt(large if value >= 0 else product / large)
            for i in range(j * n, (j + 1) * n):
                self.c[i] = self.a[i] * root
        gram(n, self.c, self.b)
        pack_upper(n, self.b, out)

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        return self.barrier_at(s) + self.barrier_at(z)

    cdef double barrier_at(self, const double* x) noexcept nogil:
        cdef Py_ssize_t k, i, n
        cdef double total = 0
        for k in range(self.count):
            n = self.table[k].n
            unpack_upper(n, &x[self.table[k].at], self.a)
            if not cholesky(n, self.a):
                return INFINITY
            for i in range(n):
                total -= 2 * log(self.a[i + i * n])
        return total
