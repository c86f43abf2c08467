"""Nesterov-Todd scaling of second-order cones.

With J = diag(1, -1, ..., -1), the barrier is -log(x'Jx) / 2, of degree 1, and the Jordan product is
x o y = (x'y, x0 y1 + y0 x1). The scaling is H = W^2 = eta^2 (2 w w' - J), where w'Jw = 1, and
lam = W z = W^-1 s. A rotated cone is turned into a plain one as it is loaded.
"""

from libc.math cimport INFINITY, M_SQRT1_2, log, sqrt
from libc.string cimport memcpy

from ..base._arrays cimport Arena, as_ints, as_mask, flag, flags, ints, length, new_ints, reals
from ..linalg._sparse cimport blank_matrix
from ._family cimport Band, Family, towards_band

cdef int LARGEST_DENSE = 6  # beyond this, a diagonal and two vectors are cheaper than a dense block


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


cdef inline double barrier_at(const double* x, int d, bint rotated) noexcept nogil:
    cdef double det = j_form(x, x, d, rotated)
    return -log(det) / 2 if det > 0 and x[0] > 0 else INFINITY


cdef inline void split_one(double* s, double* z, int d, bint rotated, double* v) noexcept nogil:
    """The difference v has the eigenvalues `v[0] +- radius`."""
    cdef int i
    for i in range(d):
        s[i], z[i] = s[i] - z[i], 0
    copy(s, v, d, rotated)
    cdef double radius = sqrt(tail_dot(v, v, d))
    if radius <= v[0]:
        return
    if radius <= -v[0]:
        for i in range(d):
            s[i], z[i] = 0, -s[i]
        return
    s[0], z[0] = (radius + v[0]) / 2, (radius - v[0]) / 2
    for i in range(1, d):
        s[i], z[i] = s[0] * (v[i] / radius), -z[0] * (v[i] / radius)
    if rotated:
        rotate(s)
        rotate(z)


cdef class Sweeps(Family):
    cdef Arena memory
    cdef object owners
    cdef const int* starts
    cdef const flag* rotated
    cdef double* w
    cdef double* lam
    cdef double* eta
    cdef double* lam_det
    cdef double* first
    cdef double* second
    cdef int count

    def __init__(self, starts, rotated):
        self.owners = starts, rotated = as_ints(starts), as_mask(rotated)
        self.starts, self.rotated, self.count = ints(starts), flags(rotated), length(rotated)
        cdef int k, d, size = self.starts[self.count], widest = 0, count = 0, large = 0
        blocks = new_ints(size, 1)
        for k in range(self.count):
            d = self.starts[k + 1] - self.starts[k]
            ints(blocks)[count], widest = 1 if d > LARGEST_DENSE else d, max(widest, d)
            count += d if d > LARGEST_DENSE else 1
            large += d > LARGEST_DENSE
        Family.__init__(self, size, self.count, blocks[:count])
        self.memory = Arena()
        self.w, self.lam = self.memory.reals(size), self.memory.reals(size)
        self.eta, self.lam_det = self.memory.reals(self.count), self.memory.reals(self.count)
        self.first, self.second = self.memory.reals(widest), self.memory.reals(widest)
        if large:
            self.make_low_rank(large)

    cdef int make_low_rank(self, int cones) except -1:
        indptr = new_ints(2 * cones + 1)
        cdef int k, i, d, row = 0, at = 0
        for k in range(self.count):
            d = self.starts[k + 1] - self.starts[k]
            for _ in range(2 if d > LARGEST_DENSE else 0):
                ints(indptr)[row + 1] = ints(indptr)[row] + d
                row += 1
        self.low_rank = blank_matrix(indptr, self.size)
        for k in range(self.count):
            d = self.starts[k + 1] - self.starts[k]
            for i in range(2 * d if d > LARGEST_DENSE else 0):
                self.low_rank.at[at] = self.starts[k] + i % d
                at += 1
        return 0

    cdef inline void add_centre(self, int k, double weight, double* x) noexcept nogil:
        if self.rotated[k]:
            x[0], x[1] = x[0] + weight * M_SQRT1_2, x[1] + weight * M_SQRT1_2
        else:
            x[0] += weight

    cdef int centre(self, double* out) except -1:
        cdef int k
        for k in range(self.count):
            self.add_centre(k, 1, out + self.starts[k])
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        cdef int k, at
        cdef bint inside = True
        memcpy(image, s, self.size * sizeof(double))
        for k in range(self.count):
            at = self.starts[k]
            inside &= self.scale_one(k, &s[at], &z[at], &shadow[at])
        self.write_factors()
        return inside

    cdef inline bint scale_one(
        self, int k, const double* s_in, const double* z_in, double* shadow
    ) noexcept nogil:
        cdef int i, d = self.starts[k + 1] - self.starts[k]
        cdef bint rotated = self.rotated[k]
        cdef double* s = self.first
        cdef double* z = self.second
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

    cdef void write_factors(self) noexcept nogil:
        """W for each small cone; eta, u and v for each large one."""
        cdef double* factors = reals(self.factors)
        cdef double* u = NULL if self.low_rank is None else self.low_rank.values
        cdef int k, i, d
        for k in range(self.count):
            d = self.starts[k + 1] - self.starts[k]
            if d <= LARGEST_DENSE:
                self.write_dense(k, d, factors)
                factors += d * d
                continue
            for i in range(d):
                factors[i] = self.eta[k]
            self.write_low_rank(k, d, u, u + d)
            factors += d
            u += 2 * d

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
        cdef double radius = sqrt(tail_dot(w, w, d)), rho = w[0] + radius
        cdef double to_unit = 1 / radius if radius > 0 else 0
        cdef int i
        u[0] = sqrt(radius * rho)
        v[0] = sqrt(radius / rho)
        for i in range(1, d):
            u[i] = u[0] * to_unit * w[i]
            v[i] = -v[0] * to_unit * w[i]
        if self.rotated[k]:
            rotate(u)
            rotate(v)

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        cdef int k, at, d
        for k in range(self.count):
            at, d = self.starts[k], self.starts[k + 1] - self.starts[k]
            limit = shorten(&s[at], &ds[at], d, self.rotated[k], limit)
            limit = shorten(&z[at], &dz[at], d, self.rotated[k], limit)
        return limit

    cdef inline void load_scaled(self, int k, const double* ds, const double* dz) noexcept nogil:
        """first = W^-1 ds, second = W dz."""
        cdef int at = self.starts[k], d = self.starts[k + 1] - at
        copy(ds + at, self.first, d, self.rotated[k])
        copy(dz + at, self.second, d, self.rotated[k])
        boost(&self.w[at], -1, 1 / self.eta[k], self.first, d)
        boost(&self.w[at], 1, self.eta[k], self.second, d)

    cdef inline void store_unscaled(self, int k, double* out) noexcept nogil:
        """out = W x, where lam o x = first."""
        cdef int i, at = self.starts[k], d = self.starts[k + 1] - at
        cdef const double* lam = &self.lam[at]
        cdef double* x = self.first
        cdef double to_head = 1 / lam[0]
        x[0] = j_form(lam, x, d, False) / self.lam_det[k]
        for i in range(1, d):
            x[i] = (x[i] - x[0] * lam[i]) * to_head
        boost(&self.w[at], 1, self.eta[k], x, d)
        copy(x, out + at, d, self.rotated[k])

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        cdef int k
        for k in range(self.count):
            self.load_scaled(k, ds, dz)
            jordan_multiply(self.first, self.second, self.starts[k + 1] - self.starts[k])
            self.store_unscaled(k, out)
        return 0

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        """Move the two eigenvalues of each scaled trial product into the band."""
        cdef int k, i, at, d
        cdef double* x = self.first
        cdef double* y = self.second
        cdef double radius, upper, lower, share
        for k in range(self.count):
            at = self.starts[k]
            d = self.starts[k + 1] - at
            self.load_scaled(k, ds, dz)
            for i in range(d):
                x[i] = self.lam[at + i] + band.step * x[i]
                y[i] = self.lam[at + i] + band.step * y[i]
            jordan_multiply(x, y, d)
            radius = sqrt(tail_dot(x, x, d))
            upper = towards_band(x[0] + radius, band.low, band.high)
            lower = towards_band(x[0] - radius, band.low, band.high)
            if upper == 0 and lower == 0:
                for i in range(d):
                    out[at + i] = 0
                continue
            x[0] = (upper + lower) / 2
            share = (upper - lower) / (2 * radius) if radius > 0 else 0
            for i in range(1, d):
                x[i] *= share
            self.store_unscaled(k, out)
        return 0

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        cdef int k, at, d
        cdef double total = 0
        for k in range(self.count):
            at, d = self.starts[k], self.starts[k + 1] - self.starts[k]
            total += barrier_at(&s[at], d, self.rotated[k]) + barrier_at(&z[at], d, self.rotated[k])
        return total

    cdef void split(self, double* s, double* z) noexcept nogil:
        cdef int k, at
        for k in range(self.count):
            at = self.starts[k]
            split_one(&s[at], &z[at], self.starts[k + 1] - at, self.rotated[k], self.first)

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        """z is projected on the shadow of s, which is a multiple of J s."""
        cdef int k, i, at, d
        cdef double share
        for k in range(self.count):
            at, d = self.starts[k], self.starts[k + 1] - self.starts[k]
            self.add_centre(k, mu, &s[at])
            share = j_form(&s[at], &z[at], d, self.rotated[k])
            share /= s[at] * s[at] + tail_dot(&s[at], &s[at], d)
            z[at] = share * s[at]
            for i in range(at + 1, at + d):
                z[i] = -share * s[i]
            if self.rotated[k]:
                z[at], z[at + 1] = share * s[at + 1], share * s[at]
