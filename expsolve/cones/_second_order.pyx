"""Nesterov-Todd scaling of second-order cones.

With J = diag(1, -1, ..., -1), the barrier is -log(x'Jx) / 2, of degree 1, and the Jordan product is
x o y = (x'y, x0 y1 + y0 x1). The scaling is H = W^2 = eta^2 (2 w w' - J), where w'Jw = 1, and
lam = W z = W^-1 s. A rotated cone is turned into a plain one as it is loaded.
"""

import numpy as np

from libc.math cimport INFINITY, M_SQRT1_2, log, sqrt

from ._clip cimport towards_band


cdef inline void rotate(double* x) noexcept nogil:
    """Its own inverse."""
    x[0], x[1] = (x[0] + x[1]) * M_SQRT1_2, (x[0] - x[1]) * M_SQRT1_2


cdef inline void copy(const double* source, double* target, int d, bint rotated) noexcept nogil:
    cdef int i
    for i in range(d):
        target[i] = source[i]
    if rotated:
        rotate(target)


cdef inline double tail_dot(const double* x, const double* y, int d) noexcept nogil:
    cdef int i
    cdef double total = 0
    for i in range(1, d):
        total += x[i] * y[i]
    return total


cdef inline double j_form(const double* x, const double* y, int d, bint rotated) noexcept nogil:
    """x'Jy, without rotating: that would cancel where the two heads differ widely."""
    if rotated:
        return x[0] * y[1] + x[1] * y[0] - tail_dot(x + 1, y + 1, d - 1)
    return x[0] * y[0] - tail_dot(x, y, d)


cdef inline void boost(
    const double* w, double sign, double factor, double* x, int d
) noexcept nogil:
    """Multiply x by factor * W / eta for sign 1, or by factor * eta / W for sign -1."""
    cdef int i
    cdef double along = sign * tail_dot(w, x, d)
    cdef double shift = sign * (x[0] + along / (1 + w[0]))
    x[0] = factor * (w[0] * x[0] + along)
    for i in range(1, d):
        x[i] = factor * (x[i] + shift * w[i])


cdef inline void jordan_multiply(double* x, const double* y, int d) noexcept nogil:
    cdef int i
    cdef double head = x[0] * y[0] + tail_dot(x, y, d)
    for i in range(1, d):
        x[i] = x[0] * y[i] + y[0] * x[i]
    x[0] = head


cdef inline double shorten(
    const double* x, const double* dx, int d, bint rotated, double step
) noexcept nogil:
    """The step, or the first root of c + 2 b t + a t^2 = (x + t dx)'J(x + t dx) if smaller."""
    cdef double a = j_form(dx, dx, d, rotated)
    cdef double b = j_form(x, dx, d, rotated)
    cdef double c = j_form(x, x, d, rotated)
    cdef double head = x[0] + step * dx[0] + (x[1] + step * dx[1] if rotated else 0)
    cdef double root
    if head > 0 and c + step * (2 * b + step * a) > 0:
        return step
    root = sqrt(max(b * b - a * c, 0))
    return min(step, c / (root - b) if b <= 0 else (root + b) / -a)


cdef class Kernel:
    cdef const int[::1] starts
    cdef const unsigned char[::1] rotated
    cdef double[::1] w, lam, eta, lam_det, first, second
    cdef int count, largest_dense

    def __init__(self, starts, rotated, int largest_dense):
        self.starts, self.rotated, self.largest_dense = starts, rotated, largest_dense
        self.count = len(rotated)
        self.w, self.lam = np.zeros((2, starts[self.count]))
        self.eta, self.lam_det = np.zeros((2, self.count))
        self.first, self.second = np.zeros((2, np.diff(starts).max()))

    def scale(self, const double[::1] s, const double[::1] z, double[::1] shadow):
        cdef int k, at
        cdef bint inside = True
        with nogil:
            for k in range(self.count):
                at = self.starts[k]
                inside &= self.scale_one(k, &s[at], &z[at], &shadow[at])
        return inside

    cdef inline bint scale_one(
        self, int k, const double* s_in, const double* z_in, double* shadow
    ) noexcept nogil:
        cdef int i, d = self.starts[k + 1] - self.starts[k]
        cdef bint rotated = self.rotated[k]
        cdef double* s = &self.first[0]
        cdef double* z = &self.second[0]
        cdef double* w = &self.w[self.starts[k]]
        cdef double* lam = &self.lam[self.starts[k]]
        cdef double s_det = j_form(s_in, s_in, d, rotated), z_det = j_form(z_in, z_in, d, rotated)
        cdef double to_s, to_z, gamma, size, s_share, z_share
        if not (s_det > 0 and z_det > 0 and s_in[0] > 0 and z_in[0] > 0):
            return False
        to_s, to_z = 1 / sqrt(s_det), 1 / sqrt(z_det)
        gamma = sqrt((1 + max((s_in[0] * z_in[0] + tail_dot(s_in, z_in, d)) * to_s * to_z, 1)) / 2)
        size = 1 / sqrt(to_s * to_z)
        self.eta[k] = size * to_z
        self.lam_det[k] = size * size
        copy(s_in, s, d, rotated)
        copy(z_in, z, d, rotated)
        s_share = size * to_s * (gamma + z[0] * to_z) / (s[0] * to_s + z[0] * to_z + 2 * gamma)
        z_share = size * to_z * (gamma + s[0] * to_s) / (s[0] * to_s + z[0] * to_z + 2 * gamma)
        lam[0] = size * gamma
        shadow[0] = z[0] / z_det
        for i in range(1, d):
            w[i] = (s[i] * to_s - z[i] * to_z) / (2 * gamma)
            lam[i] = s_share * s[i] + z_share * z[i]
            shadow[i] = -z[i] / z_det
        w[0] = sqrt(1 + tail_dot(w, w, d))
        if rotated:
            shadow[0], shadow[1] = z_in[1] / z_det, z_in[0] / z_det
        return True

    def write_factors(self, double[::1] factors, double[::1] u, double[::1] v):
        """W for each small cone; eta, u and v for each large one."""
        cdef int k, i, d
        cdef Py_ssize_t at = 0, low_rank_at = 0
        with nogil:
            for k in range(self.count):
                d = self.starts[k + 1] - self.starts[k]
                if d <= self.largest_dense:
                    self.write_dense(k, d, &factors[at])
                    at += d * d
                    continue
                for i in range(d):
                    factors[at + i] = self.eta[k]
                self.write_low_rank(k, d, &u[low_rank_at], &v[low_rank_at])
                at += d
                low_rank_at += d

    cdef inline void write_dense(self, int k, int d, double* W) noexcept nogil:
        cdef const double* w = &self.w[self.starts[k]]
        cdef double eta = self.eta[k], share = eta / (1 + w[0])
        cdef int i, j
        W[0] = eta * w[0]
        for i in range(1, d):
            W[i] = W[i * d] = eta * w[i]
            for j in range(1, d):
                W[i * d + j] = share * w[i] * w[j]
            W[i * d + i] += eta
        if self.rotated[k]:
            for j in range(d):
                W[j], W[d + j] = (W[j] + W[d + j]) * M_SQRT1_2, (W[j] - W[d + j]) * M_SQRT1_2

    cdef inline void write_low_rank(self, int k, int d, double* u, double* v) noexcept nogil:
        """H / eta^2 has the eigenvalues rho^2 and 1 / rho^2 along (1, +-w1 / |w1|), else 1."""
        cdef const double* w = &self.w[self.starts[k]]
        cdef double length = sqrt(tail_dot(w, w, d)), rho = w[0] + length
        cdef double to_unit = 1 / length if length > 0 else 0
        cdef int i
        u[0] = sqrt(length * rho)
        v[0] = sqrt(length / rho)
        for i in range(1, d):
            u[i] = u[0] * to_unit * w[i]
            v[i] = -v[0] * to_unit * w[i]
        if self.rotated[k]:
            rotate(u)
            rotate(v)

    def longest_step(self, const double[::1] x, const double[::1] dx, double limit):
        cdef int k, at
        with nogil:
            for k in range(self.count):
                at = self.starts[k]
                limit = shorten(&x[at], &dx[at], self.starts[k + 1] - at, self.rotated[k], limit)
        return limit

    cdef inline void load_scaled(self, int k, const double* ds, const double* dz) noexcept nogil:
        """first = W^-1 ds, second = W dz."""
        cdef int at = self.starts[k], d = self.starts[k + 1] - at
        copy(ds + at, &self.first[0], d, self.rotated[k])
        copy(dz + at, &self.second[0], d, self.rotated[k])
        boost(&self.w[at], -1, 1 / self.eta[k], &self.first[0], d)
        boost(&self.w[at], 1, self.eta[k], &self.second[0], d)

    cdef inline void store_unscaled(self, int k, double* out) noexcept nogil:
        """out = W x, where lam o x = first."""
        cdef int i, at = self.starts[k], d = self.starts[k + 1] - at
        cdef const double* lam = &self.lam[at]
        cdef double* x = &self.first[0]
        cdef double to_head = 1 / lam[0]
        x[0] = j_form(lam, x, d, False) / self.lam_det[k]
        for i in range(1, d):
            x[i] = (x[i] - x[0] * lam[i]) * to_head
        boost(&self.w[at], 1, self.eta[k], x, d)
        copy(x, out + at, d, self.rotated[k])

    def second_order(self, const double[::1] ds, const double[::1] dz, double[::1] out):
        cdef int k
        with nogil:
            for k in range(self.count):
                self.load_scaled(k, &ds[0], &dz[0])
                jordan_multiply(
                    &self.first[0], &self.second[0], self.starts[k + 1] - self.starts[k]
                )
                self.store_unscaled(k, &out[0])

    def recentre(
        self,
        const double[::1] ds,
        const double[::1] dz,
        double step,
        double low,
        double high,
        double[::1] out,
    ):
        """Move the two eigenvalues of each scaled trial product into the band."""
        cdef int k, i, at, d
        cdef double* x = &self.first[0]
        cdef double* y = &self.second[0]
        cdef double length, upper, lower, share
        with nogil:
            for k in range(self.count):
                at = self.starts[k]
                d = self.starts[k + 1] - at
                self.load_scaled(k, &ds[0], &dz[0])
                for i in range(d):
                    x[i] = self.lam[at + i] + step * x[i]
                    y[i] = self.lam[at + i] + step * y[i]
                jordan_multiply(x, y, d)
                length = sqrt(tail_dot(x, x, d))
                upper = towards_band(x[0] + length, low, high)
                lower = towards_band(x[0] - length, low, high)
                if upper == 0 and lower == 0:
                    for i in range(d):
                        out[at + i] = 0
                    continue
                x[0] = (upper + lower) / 2
                share = (upper - lower) / (2 * length) if length > 0 else 0
                for i in range(1, d):
                    x[i] *= share
                self.store_unscaled(k, &out[0])

    def barrier(self, const double[::1] x):
        cdef int k, at
        cdef double det, total = 0
        with nogil:
            for k in range(self.count):
                at = self.starts[k]
                det = j_form(&x[at], &x[at], self.starts[k + 1] - at, self.rotated[k])
                total += -log(det) / 2 if det > 0 and x[at] > 0 else INFINITY
        return total
