"""Nesterov-Todd scaling of one semidefinite cone, with the barrier -log det.

R satisfies R'Z R = R^-1 S R^-T = diag(lam), and H maps X to W X W, where W = R R'.
"""

cimport cython
from libc.math cimport INFINITY, fabs, log, sqrt
from libc.string cimport memcmp, memcpy, memset
from scipy.linalg.cython_lapack cimport dsyevd, dsygst

from ._family cimport towards_band
from ._lanczos cimport least_ritz_value
from ._small cimport small_eigen
from ._symmetric cimport (
    cholesky, gram, mirror, multiply, over_upper, pack_upper, symmetrize, unpack, unpack_upper,
    upper_product, upper_times, weigh,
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


@cython.final
cdef class Bench:
    """One thread's scratch, for blocks up to an order. Vectors begin at their block."""

    def __init__(self, Py_ssize_t order):
        self.memory = Arena()
        self.work_size, self.integer_work_size = 2 * order**2 + 70 * order + 1, 5 * order + 3
        self.a, self.b = self.memory.reals(order**2), self.memory.reals(order**2)
        self.c, self.values = self.memory.reals(order**2), self.memory.reals(order)
        self.work = self.memory.reals(self.work_size)
        self.integer_work = self.memory.ints(self.integer_work_size)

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

    cdef double least_value(self, int n) noexcept nogil:
        cdef int i
        cdef double least = self.values[0]
        for i in range(1, n):
            least = min(least, self.values[i])
        return least

    cdef bint scale(
        self, Block* block, const double* s, const double* z, double* shadow
    ) noexcept nogil:
        """With S = U'U, take U Z U' = V diag(lam)^2 V'. Then R = U'V diag(lam)^-1/2."""
        cdef int n = block.n
        cdef Py_ssize_t i, j
        cdef double root, inverse
        if not (factor(n, s, block.s) and factor(n, z, block.z)):
            return False
        self.product_of_roots(block)
        if not (self.eigen("V", n, self.b) and self.least_value(n) > 0):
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

    cdef void apply_weight(self, Block* block, double* v) noexcept nogil:
        """Apply H to a direct block, and its inverse to another.

        Going through a triangular factor costs half as much as two products with the weight, and
        keeps the rounding errors out of the directions in which the result must be small.
        """
        cdef Py_ssize_t i, n = block.n
        unpack(n, v, self.a)
        if block.damping:
            multiply("N", n, block.weight_root, self.a, self.b)
            upper_product(n, n, self.b, block.weight_root, self.a)
            mirror(n, self.a)
            for i in range(n * n):
                self.a[i] *= block.damping[i]
            multiply("T", n, block.weight_root, self.a, self.b)
            multiply("N", n, self.b, block.weight_root, self.a)
        else:
            weigh(n, block.weight_root, self.a, self.b)
        pack_upper(n, self.a, v)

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
        least = self.least_value(n)
        return -1 / least if step * least < -1 else step

    cdef void scaled_product(self, Block* block) noexcept nogil:
        """Replace the upper triangle of a by that of the symmetric part of R^-1 a b R."""
        multiply("N", block.n, self.a, self.b, self.c)
        multiply("T", block.n, block.R_inverse_t, self.c, self.b)
        multiply("N", block.n, self.b, block.R, self.a)
        symmetrize(block.n, self.a)

    cdef void store_unscaled(self, Block* block, double* out) noexcept nogil:
        """out = R X R', where the symmetric part of diag(lam) X is a."""
        cdef Py_ssize_t i, j, n = block.n
        for j in range(n):
            for i in range(j + 1):
                self.a[i + j * n] *= 2 / (block.lam[i] + block.lam[j])
        mirror(n, self.a)
        multiply("N", n, block.R, self.a, self.b)
        upper_product(n, n, self.b, block.R, self.a)
        pack_upper(n, self.a, out)

    cdef void second_order(
        self, Block* block, const double* ds, const double* dz, double* out
    ) noexcept nogil:
        unpack(block.n, ds, self.a)
        unpack(block.n, dz, self.b)
        self.scaled_product(block)
        self.store_unscaled(block, out)

    cdef void recentre(
        self, Block* block, const double* s, const double* z, const double* ds, const double* dz,
        Band band, double* out,
    ) noexcept nogil:
        """Move the eigenvalues of the trial point's scaled product into the band."""
        self.unpack_trial(block.n, s, ds, band.step, self.a)
        self.unpack_trial(block.n, z, dz, band.step, self.b)
        self.scaled_product(block)
        if self.change_towards_band(block.n, band.low, band.high):
            self.store_unscaled(block, out)
        else:
            memset(out, 0, <size_t>block.n * (block.n + 1) // 2 * sizeof(double))

    cdef void unpack_trial(
        self, int n, const double* x, const double* dx, double step, double* out
    ) noexcept nogil:
        cdef Py_ssize_t i
        for i in range(<Py_ssize_t>n * (n + 1) // 2):
            self.c[i] = x[i] + step * dx[i]
        unpack(n, self.c, out)

    cdef bint change_towards_band(self, int n, double low, double high) noexcept nogil:
        """Replace a by the change that its outlying eigenvalues need. False if there is none."""
        cdef Py_ssize_t i, j, stride = n
        cdef int count = 0
        cdef double change
        if not self.eigen("V", n, self.a):
            return False
        for j in range(n):
            change = towards_band(self.values[j], low, high)
            if change != 0:
                for i in range(n):
                    self.c[i + count * stride] = self.a[i + j * stride]
                    self.b[i + count * stride] = self.a[i + j * stride] * change
                count += 1
        upper_product(n, count, self.b, self.c, self.a)
        return count > 0

    cdef void align(self, int n, double* s, double* z, double mu) noexcept nogil:
        """The pair with the same difference, whose eigenvalues have the product mu."""
        cdef Py_ssize_t i
        for i in range(<Py_ssize_t>n * (n + 1) // 2):
            s[i] -= z[i]
        unpack_upper(n, s, self.a)
        if self.eigen("V", n, self.a):
            self.store_part(n, 1, mu, s)
            self.store_part(n, -1, mu, z)

    cdef void store_part(self, int n, double sign, double product, double* out) noexcept nogil:
        """Of the matrix whose eigenvectors are in a: the positive or the negative part."""
        cdef Py_ssize_t i, j, count = 0
        cdef double value, large, root
        for j in range(n):
            value = sign * self.values[j]
            large = (fabs(value) + sqrt(value * value + 4 * product)) / 2
            root = sqrt(large if value >= 0 else product / large)
            for i in range(n):
                self.c[count * n + i] = self.a[j * n + i] * root
            count += root != 0
        upper_product(n, max(count, 1), self.c, self.c, self.b)
        pack_upper(n, self.b, out)

    cdef double barrier(self, int n, const double* x) noexcept nogil:
        cdef Py_ssize_t i
        cdef double total = 0
        unpack_upper(n, x, self.a)
        if not cholesky(n, self.a):
            return INFINITY
        for i in range(n):
            total -= 2 * log(self.a[i + i * n])
        return total
