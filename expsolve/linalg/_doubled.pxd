# Double-double arithmetic: a number is the unevaluated sum of two doubles, and has 32 digits.

from libc.math cimport fma

ctypedef struct Doubled:
    double high
    double low


cdef inline double upper_half(double a) noexcept nogil:
    cdef double spread = 134217729.0 * a  # 2^27 + 1
    return spread - (spread - a)


cdef inline Doubled exact_product(double a, double b, bint fused) noexcept nogil:
    """Dekker's, unless the processor has a `fused` multiply-add, which would also spoil his."""
    cdef double p = a * b, a1, b1
    if fused:
        return Doubled(p, fma(a, b, -p))
    a1, b1 = upper_half(a), upper_half(b)
    return Doubled(p, ((a1 * b1 - p) + a1 * (b - b1) + (a - a1) * b1) + (a - a1) * (b - b1))


cdef inline Doubled plus(Doubled a, Doubled b) noexcept nogil:
    """The low part is left to grow; `tidy` brings it back within the rounding of the high one."""
    cdef double total = a.high + b.high, part = total - a.high
    return Doubled(total, ((a.high - (total - part)) + (b.high - part)) + (a.low + b.low))


cdef inline Doubled tidy(Doubled a) noexcept nogil:
    return plus(Doubled(a.high, 0), Doubled(a.low, 0))


cdef inline Doubled times(Doubled a, Doubled b, bint fused) noexcept nogil:
    cdef Doubled p = exact_product(a.high, b.high, fused)
    return Doubled(p.high, p.low + (a.high * b.low + a.low * b.high))


cdef inline Doubled negated(Doubled a) noexcept nogil:
    return Doubled(-a.high, -a.low)


cdef inline Doubled over(Doubled a, Doubled b, bint fused) noexcept nogil:
    cdef double first = a.high / b.high
    cdef Doubled rest = plus(a, times(Doubled(-first, 0), b, fused))
    return tidy(Doubled(first, (rest.high + rest.low) / b.high))
