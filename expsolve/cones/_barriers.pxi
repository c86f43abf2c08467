# Barriers of degree 3 for the exponential and power cones.
#
# Each Hessian is given by a square root whose entries are free of cancellation, so that a point
# at distance d from the boundary loses eps / d, not the eps / d^2 of a Hessian formed outright.

cimport cython
from libc.math cimport M_E, M_SQRT1_2, exp, expm1, fabs, log, log1p

from ._projections cimport split_exponential, split_power

# What the third derivative and a solve with the Hessian need. It is kept for every cone.
ctypedef struct Curvature:
    Vector point
    Matrix inverse_root
    double costly  # the barrier's logarithm or power there, which is not worth taking twice

# A barrier's expansion about a point. Its Hessian is root' root.
ctypedef struct Local:
    Curvature kept
    Vector shadow  # -F'(point)
    Matrix root


# A barrier F serves cone k, for all k of a family, by these methods:
#
#   contains(k, x)             whether x is interior
#   holds(k, s, z)             whether s is, and z in the dual cone
#   value(k, x)                F(x), for interior x
#   expand(k, x, local)        fills in the first two derivatives; False if x is not interior
#   third(k, at, u, v)         F'''(x)[u, v]
#   conjugate(k, z, x, value)  solves -F'(x) = z, and gives F(x) unless value is NULL; False if z is
#                              not interior
#   from_dual(k, z)            a symmetric linear map of the dual cone onto the cone
#   centre(k, dual)            solves x = -F'(x), or the same for the explicit dual barrier
#   split(k, s, z), lean(constants, s, z)    as in `Family`
#
# There is no base class, since a call through one would cost as much as most of these do.


cdef inline Vector third_of_log(
    Vector x, Vector slope, double curvature, double alpha, Vector u, Vector v
) noexcept nogil:
    """The third derivative of -log psi, where slope = psi' / psi.

    Both cones have psi'' / psi = -curvature e e' with e = (1 / x1, -1 / x2, 0), and the numerator
    of the curvature is a multiple of x1^alpha x2^(1 - alpha).
    """
    cdef double over_a = 1 / x.a, over_b = 1 / x.b
    cdef double ua = u.a * over_a, ub = u.b * over_b, va = v.a * over_a, vb = v.b * over_b
    cdef double eu = ua - ub, ev = va - vb, su = dot(slope, u), sv = dot(slope, v)
    cdef double mixed = su * ev + sv * eu
    cdef Vector bend = vector(
        (alpha * eu * ev - ua * ev - va * eu - mixed) * over_a,
        ((1 - alpha) * eu * ev + ub * ev + vb * eu + mixed) * over_b,
        0,
    )
    return plus(times(curvature, bend), -2 * su * sv - curvature * eu * ev, slope)


cdef inline Vector third_of_heads(Vector x, double a, double b, Vector u, Vector v) noexcept nogil:
    """The third derivative of -a log x1 - b log x2."""
    cdef double over_a = 1 / x.a, over_b = 1 / x.b
    return vector(
        -2 * a * (u.a * over_a) * (v.a * over_a) * over_a,
        -2 * b * (u.b * over_b) * (v.b * over_b) * over_b,
        0,
    )


cdef inline double omega_excess(double delta) noexcept nogil:
    """y with y + log(1 + y) = delta. 1 + y is Wright's omega(1 + delta), but y keeps its digits."""
    if delta < 2e-3:  # its series
        return delta * (
            0.5
            + delta * (1 / 16.0 - delta * (1 / 192.0 + delta * (1 / 3072.0 - delta * 13 / 61440)))
        )
    cdef double y = delta * ((delta + 4) / (delta + 8))  # within 1 % for every delta
    cdef double miss, w, over
    for _ in range(2):  # Halley's method
        w = 1 + y
        over = 1 / (w + 1)
        miss = (delta - y - log(w) + (w - 1 - y) / w) * over  # log1p(y), but quicker
        y += miss * w / (1 - 0.5 * miss * over)
        if fabs(miss) * w < 1e-6 * y:
            break
    return y


cdef inline Vector exponential_slope(Vector x, double ratio) noexcept nogil:
    """psi' / psi, for psi = x2 ratio - x3 and ratio = log(x1 / x2)."""
    return times(1 / (x.b * ratio - x.c), vector(x.b * (1 / x.a), ratio - 1, -1))


cdef inline bint in_exponential(Vector x) noexcept nogil:
    return x.a > 0 and x.b > 0 and x.b * log(x.a / x.b) > x.c


cdef inline bint surely_in_exponential(Vector x, Vector known) noexcept nogil:
    """Without a logarithm or a division, given any `known.c = log(known.a / known.b)`.

    It takes `log q >= (q - 1) (5 q + 1) / (2 q (q + 2))`, which near 1 is exact to third order.
    """
    cdef double above = x.a * known.b, below = x.b * known.a
    cdef double divisor = 2 * above * (above + 2 * below)
    cdef double bound = known.c * divisor + (above - below) * (5 * above + below)
    return (x.a > 0) & (x.b > 0) & (1e-150 < divisor < 1e150) & (x.b * bound > x.c * divisor)


@cython.final
cdef class ExponentialBarrier:
    """-log(x2 log(x1 / x2) - x3) - log x1 - log x2."""

    cdef Arena memory
    cdef Vector* known  # for each cone, the last logarithm that was taken of s, and that of z

    def __init__(self, Py_ssize_t count):
        self.memory = Arena()
        self.known = <Vector*>self.memory.take(2 * count, sizeof(Vector))

    cdef inline bint contains(self, int k, Vector x) noexcept nogil:
        return in_exponential(x)

    cdef inline bint holds(self, int k, Vector s, Vector z) noexcept nogil:
        z = vector(M_E * z.a, -z.c, -z.b)
        return (surely_in_exponential(s, self.known[2 * k]) or in_exponential(s)) and (
            surely_in_exponential(z, self.known[2 * k + 1]) or in_exponential(z)
        )

    cdef inline double value(self, int k, Vector x) noexcept nogil:
        return -log((x.b * log(x.a / x.b) - x.c) * x.a * x.b)

    cdef inline bint expand(self, int k, Vector x, Local* local) noexcept nogil:
        cdef double ratio = log(x.a / x.b), psi = x.b * ratio - x.c
        if not (x.a > 0 and x.b > 0 and psi > 0):
            return False
        cdef Vector slope = exponential_slope(x, ratio)
        cdef double stiff = sqrt(0.5 - x.b * slope.c), soft = 0.5 / stiff, half = M_SQRT1_2
        cdef Vector over = vector(1 / x.a, 1 / x.b, 0)
        local.kept.point = x
        local.kept.costly = ratio
        self.known[2 * k] = vector(x.a, x.b, ratio)
        local.shadow = plus(slope, 1, over)
        local.root = matrix(times(half, over), vector(stiff * over.a, -stiff * over.b, 0), slope)
        local.kept.inverse_root = matrix(
            vector(half * x.a, soft * x.a, 0),
            vector(half * x.b, -soft * x.b, 0),
            vector(half * x.b * ratio, soft * x.b * (2 - ratio), -psi),
        )
        return True

    cdef inline Vector third(self, int k, const Curvature* at, Vector u, Vector v) noexcept nogil:
        cdef Vector x = at.point, slope = exponential_slope(x, at.costly)
        return plus(
            third_of_log(x, slope, -x.b * slope.c, 0, u, v), 1, third_of_heads(x, 1, 1, u, v)
        )

    cdef inline bint conjugate(self, int k, Vector z, Vector* x, double* value) noexcept nogil:
        cdef double psi = -1 / z.c, ratio = log(z.a * psi), delta = z.b * psi + 1 + ratio
        if not (z.a > 0 and z.c < 0 and delta > 0):
            return False
        self.known[2 * k + 1] = vector(z.a, -z.c, ratio)
        cdef double y = omega_excess(delta)
        x.a = (1 + 1 / y) / z.a
        x.b = psi * (1 / y)
        x.c = x.b * (z.b * psi + 1 - y) - psi
        if value != NULL:
            value[0] = -log(psi * x.a * x.b)
        return True

    cdef inline Vector from_dual(self, int k, Vector z) noexcept nogil:
        return vector(M_E * z.a, -z.c, -z.b)

    cdef inline Vector centre(self, int k, bint dual) noexcept nogil:
        if dual:
            return vector(1.258967886464460, 0.556409618604338, -1.051383943750229)
        return vector(1.290927709856958, 0.805102001584795, -0.827838399065679)

    cdef inline void split(self, int k, double* s, double* z) noexcept nogil:
        split_exponential(s, z)

    cdef inline void lean(self, const double* constants, double* s, double* z) noexcept nogil:
        """By (x1, x2, x3) -> (g x1, x2, x3 + x2 log g), for the entropy of a large quantity."""
        cdef double g = constants[0]
        if 0 < g < 1:
            s[0], s[2] = s[0] * g, s[2] + s[1] * log(g)
            z[0], z[1] = z[0] / g, z[1] - z[2] * log(g)


cdef inline double weighted_mean(double a, double first, double second) noexcept nogil:
    return second * exp(a * log(first / second))


cdef inline double power_excess(double a, double delta) noexcept nogil:
    """y with a log(1 + p y) + b log(1 + q y) - log(1 + y) / 2 = delta.

    The left side is concave in w = log(1 + y), with slope 1 at 0, so Newton's method in w
    climbs to the root from w = delta.
    """
    cdef double b = 1 - a, p = (1 + a) / (2 * a), q = (1 + b) / (2 * b)
    cdef double w = delta, y = expm1(w), change
    for _ in range(50):
        change = (delta + w / 2 - a * log1p(p * y) - b * log1p(q * y)) / (
            (1 + y) * (a * p / (1 + p * y) + b * q / (1 + q * y)) - 0.5
        )
        w += change
        if fabs(change) <= 1e-8 * w:
            return y + change * (1 + y) * (1 + change / 2)
        y = expm1(w)
    return y


@cython.final
cdef class PowerBarrier:
    """-log(phi^2 - x3^2) - b log x1 - a log x2, with phi = x1^a x2^b and b = 1 - a (Chares)."""

    cdef const double[::1] exponents

    def __init__(self, exponents):
        self.exponents = exponents

    cdef inline bint contains(self, int k, Vector x) noexcept nogil:
        return x.a > 0 and x.b > 0 and weighted_mean(self.exponents[k], x.a, x.b) > fabs(x.c)

    cdef inline bint holds(self, int k, Vector s, Vector z) noexcept nogil:
        return self.contains(k, s) and self.contains(k, self.from_dual(k, z))

    cdef inline double value(self, int k, Vector x) noexcept nogil:
        cdef double a = self.exponents[k], phi = weighted_mean(a, x.a, x.b)
        return -log((1 - x.c / phi) * (phi + x.c) * x.a * x.b)

    cdef inline bint expand(self, int k, Vector x, Local* local) noexcept nogil:
        cdef double a = self.exponents[k], b = 1 - a, phi = weighted_mean(a, x.a, x.b)
        if not (x.a > 0 and x.b > 0 and phi > fabs(x.c)):
            return False
        cdef double t = x.c / phi, rho = phi / (phi - x.c) * phi / (phi + x.c)
        # In m = a h1 / x1 + b h2 / x2 and e = h1 / x1 - h2 / x2, the Hessian's form in h is
        # (mm m + me e)^2 + (ee e)^2 + last^2 (h3 - tilt m)^2.
        cdef double mm = sqrt(1 + 2 / (1 + t * t)), me = (b - a) / mm
        cdef double ee = sqrt(1 + (2 * rho - 3) * a * b - me * me)
        cdef double last = sqrt(2 * (1 + t * t)) * rho / phi, tilt = 2 * x.c / (1 + t * t)
        cdef Vector m = vector(a / x.a, b / x.b, 0), e = vector(1 / x.a, -1 / x.b, 0)
        cdef Vector back_m = vector(1 / mm, -me / (mm * ee), 0), back_e = vector(0, 1 / ee, 0)
        local.kept.point = x
        local.kept.costly = phi
        local.shadow = vector((2 * a * rho + b) / x.a, (2 * b * rho + a) / x.b, -2 * t * rho / phi)
        local.root = matrix(
            plus(times(mm, m), me, e), times(ee, e), plus(vector(0, 0, last), -last * tilt, m)
        )
        local.kept.inverse_root = matrix(
            times(x.a, plus(back_m, b, back_e)),
            times(x.b, plus(back_m, -a, back_e)),
            plus(vector(0, 0, 1 / last), tilt, back_m),
        )
        return True

    cdef inline Vector third(self, int k, const Curvature* at, Vector u, Vector v) noexcept nogil:
        cdef Vector x = at.point, slope
        cdef double a = self.exponents[k], b = 1 - a, phi = at.costly, over_psi
        cdef Vector total = third_of_heads(x, b, a, u, v)
        cdef int side
        for side in range(-1, 2, 2):
            over_psi = 1 / (phi + side * x.c)
            slope = times(over_psi, vector(a * phi / x.a, b * phi / x.b, side))
            total = plus(total, 1, third_of_log(x, slope, a * b * phi * over_psi, a, u, v))
        return total

    cdef inline bint conjugate(self, int k, Vector z, Vector* x, double* value) noexcept nogil:
        cdef double a = self.exponents[k], b = 1 - a
        cdef double ratio = weighted_mean(a, z.a / a, z.b / b) / fabs(z.c)
        if not (z.a > 0 and z.b > 0 and ratio > 1):
            return False
        cdef double rho = 1 + 1 / power_excess(a, log(ratio)) if ratio < 1e20 else 1
        x.a = (2 * a * rho + b) / z.a
        x.b = (2 * b * rho + a) / z.b
        cdef double phi = weighted_mean(a, x.a, x.b)
        x.c = -z.c * phi * phi / (2 * rho)
        if value != NULL:
            value[0] = -log(phi / rho * x.a * x.b)
        return True

    cdef inline Vector from_dual(self, int k, Vector z) noexcept nogil:
        return vector(z.a / self.exponents[k], z.b / (1 - self.exponents[k]), z.c)

    cdef inline Vector centre(self, int k, bint dual) noexcept nogil:
        return vector(sqrt(1 + self.exponents[k]), sqrt(2 - self.exponents[k]), 0)

    cdef inline void split(self, int k, double* s, double* z) noexcept nogil:
        split_power(self.exponents[k], s, z)

    cdef inline void lean(self, const double* constants, double* s, double* z) noexcept nogil:
        pass


ctypedef fused Barrier:
    ExponentialBarrier
    PowerBarrier
