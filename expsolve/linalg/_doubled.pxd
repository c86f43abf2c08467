# Double-double arithmetic: a number is the unevaluated sum of two doubles, and has 32 digits.

from libc.math cimport fma

ctypedef struct Doubled:
    double high
    double low

cdef enum:
    CHUNK = 64  # rows, whose sums stay in the cache
    LANES = 8  # partial sums of an inner product

cdef struct Vector:
    double* high
    double* low

cdef struct Panel:  # by columns
    const double* high
    const double* low
    Py_ssize_t stride
    bint has_lows  # or else the factors have none either

cdef struct Sums:
    double high[CHUNK]
    double low[CHUNK]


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


cdef inline Doubled get(Vector x, Py_ssize_t i) noexcept nogil:
    return tidy(Doubled(x.high[i], x.low[i]))


cdef inline void put(Vector x, Py_ssize_t i, Doubled value) noexcept nogil:
    x.high[i], x.low[i] = value.high, value.low


cdef inline void add_multiple(
    Py_ssize_t count, Doubled factor, Vector x, Vector out, bint fused
) noexcept nogil:
    cdef Doubled term
    cdef Py_ssize_t i
    for i in range(count):
        term = times(factor, Doubled(x.high[i], x.low[i]), fused)
        put(out, i, plus(Doubled(out.high[i], out.low[i]), term))


cdef inline Doubled minus_dot(
    Doubled total, Py_ssize_t count, Vector x, Vector y, bint fused
) noexcept nogil:
    cdef Sums lanes
    cdef Doubled term
    cdef Py_ssize_t i, k, whole = count // LANES if count >= 2 * LANES else 0
    for i in range(LANES):
        lanes.high[i] = lanes.low[i] = 0
    for k in range(whole):
        for i in range(LANES):
            term = times(
                Doubled(x.high[k * LANES + i], x.low[k * LANES + i]), get(y, k * LANES + i), fused
            )
            term = plus(Doubled(lanes.high[i], lanes.low[i]), term)
            lanes.high[i], lanes.low[i] = term.high, term.low
    for i in range(LANES if whole else 0):
        total = plus(total, Doubled(-lanes.high[i], -lanes.low[i]))
    for i in range(whole * LANES, count):
        total = plus(total, times(Doubled(-x.high[i], -x.low[i]), get(y, i), fused))
    return total


cdef inline void combine(
    Panel panel, int count, int depth, const Doubled* factors, Sums* out, bint fused
) noexcept nogil:
    """The sum of the panel's columns, each times its factor."""
    cdef Doubled total
    cdef Py_ssize_t i, k
    for i in range(count):
        out.high[i] = out.low[i] = 0
    for k in range(0, depth - 1, 2):
        for i in range(count):
            total = plus(term(panel, factors, i, k, fused), term(panel, factors, i, k + 1, fused))
            total = plus(Doubled(out.high[i], out.low[i]), total)
            out.high[i], out.low[i] = total.high, total.low
    for i in range(count if depth % 2 else 0):
        total = plus(Doubled(out.high[i], out.low[i]), term(panel, factors, i, depth - 1, fused))
        out.high[i], out.low[i] = total.high, total.low


cdef inline Doubled term(
    Panel panel, const Doubled* factors, Py_ssize_t i, Py_ssize_t k, bint fused
) noexcept nogil:
    cdef Doubled entry = Doubled(panel.high[k * panel.stride + i], 0)
    if panel.has_lows:
        return times(factors[k], Doubled(entry.high, panel.low[k * panel.stride + i]), fused)
    return exact_product(factors[k].high, entry.high, fused)
