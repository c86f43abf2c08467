"""Doubles to the text that `repr` gives, many times faster, by Giulietti's Schubfach method."""

from libc.math cimport isfinite, signbit
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    LARGEST_POWER = 324  # of ten, in the range of a double
    LONGEST_ENTRY = 26  # -1.2345678901234567e-100, a comma and a space
    LONGEST_INDEX = 21  # twenty digits and a space

cdef struct Wide:  # 128 bits
    uint64_t high
    uint64_t low

cdef struct Power:  # of ten: the top 128 bits, rounded up, and the length in bits
    Wide bits
    int length

cdef struct Decimal:  # digits * 10^exponent
    uint64_t digits
    int exponent

cdef Power[2 * LARGEST_POWER + 1] powers  # each is filled on first use, to keep the import fast


def joined(const double[::1] values):
    """The values with ", " between them, and `null` for any that is not finite."""
    cdef bytearray buffer = bytearray(LONGEST_ENTRY * len(values))
    cdef char* start = buffer
    cdef char* at = start
    cdef Py_ssize_t index
    for index in range(len(values)):
        if index > 0:
            at = put(at, b", ", 2)
        at = put_number(at, values[index])
    return start[:at - start].decode("ascii")


def table_lines(const int64_t[:, ::1] indices, const double[::1] values):
    """A line for each value: its row of `indices`, none of them negative, and then the value."""
    cdef Py_ssize_t j, k, width = indices.shape[1]
    cdef bytearray buffer = bytearray((LONGEST_INDEX * width + LONGEST_ENTRY) * len(values))
    cdef char* start = buffer
    cdef char* at = start
    for k in range(len(values)):
        for j in range(width):
            at = put(put_integer(put_zeros(at, indices[k, j] == 0), indices[k, j]), b" ", 1)
        at = put(put_number(at, values[k]), b"\n", 1)
    return start[:at - start].decode("ascii")


cdef char* put_number(char* at, double value) except NULL:
    """Like every `put`, this writes at `at` and returns the end of what it wrote."""
    if not isfinite(value):
        return put(at, b"null", 4)
    if signbit(value):
        at = put(at, b"-", 1)
    return put(at, b"0.0", 3) if value == 0 else put_decimal(at, shortest(abs(value)))


cdef Decimal shortest(double value) except *:
    """Of the shortest decimals that read back as this positive value, the nearest."""
    cdef uint64_t bits, c, below, centre, above, unit, floor
    cdef int q, k, shift
    cdef bint lopsided, down_fits, up_fits
    cdef Power power

    memcpy(&bits, &value, 8)
    c, q = bits & ((1ULL << 52) - 1), <int>(bits >> 52)
    lopsided = c == 0 and q > 1  # at a power of two, the double below is half as far away
    if q > 0:
        c |= 1ULL << 52
    q = max(q, 1) - 1075  # value = c * 2^q

    # 10^k is the largest power of ten within the width of the interval that rounds to the value.
    # The constants are log10(2) and log10(4/3), times 2^22.
    k = (1262611 * q - 524031 * lopsided) >> 22
    power = power_of_ten(-k)
    shift = q + power.length
    # The interval in quarters of 10^k. Its ends belong to it only if c is even.
    below = scaled((4 * c - 2 + lopsided) << shift, power.bits) + (c & 1)
    centre = scaled(4 * c << shift, power.bits)
    above = scaled((4 * c + 2) << shift, power.bits) - (c & 1)

    # It holds at most one multiple of 10^(k+1), and at least one of 10^k.
    for unit in (40, 4):
        floor = centre - centre % unit
        down_fits, up_fits = below <= floor, floor + unit <= above
        if down_fits != up_fits:
            return Decimal((floor + unit * up_fits) // 4, k)
    return Decimal(floor // 4 + (centre - floor + floor // 4 % 2 > 2), k)  # a tie goes to even


cdef inline Power power_of_ten(int exponent) except *:
    cdef Power* power = &powers[LARGEST_POWER + exponent]
    cdef object ten = 10, one = 1  # Python's integers, which do not overflow
    if power.bits.high == 0:
        whole = ten ** abs(exponent)
        length = whole.bit_length()
        if exponent >= 0:
            bits = -((-whole << 128) >> length)
        else:
            bits, length = (one << (length + 127)) // whole + 1, 1 - length
        power[0] = Power(Wide(bits >> 64, bits % (one << 64)), length)
    return power[0]


cdef inline uint64_t scaled(uint64_t factor, Wide bits) noexcept:
    """factor * bits / 2^128, made odd if inexact, so that it never ties with an even number."""
    cdef Wide upper = product(factor, bits.high)
    cdef uint64_t fraction = upper.low + product(factor, bits.low).high
    return (upper.high + (fraction < upper.low)) | (fraction > 1)


cdef inline Wide product(uint64_t a, uint64_t b) noexcept:
    cdef uint64_t half = 0xFFFFFFFFULL
    cdef uint64_t first = (a & half) * (b >> 32) + ((a & half) * (b & half) >> 32)
    cdef uint64_t second = (a >> 32) * (b & half) + (first & half)
    return Wide((a >> 32) * (b >> 32) + (first >> 32) + (second >> 32), a * b)


cdef char* put_decimal(char* at, Decimal number) noexcept:
    cdef char[20] digits
    cdef int count = put_integer(digits, number.digits) - digits
    cdef int point = count + number.exponent  # how many digits come before the decimal point
    while digits[count - 1] == c"0":
        count -= 1

    if not -4 < point <= 16:
        at = put(at, digits, 1)
        if count > 1:
            at = put(put(at, b".", 1), &digits[1], count - 1)
        at = put(at, b"e+" if point > 0 else b"e-", 2)
        return put_integer(put_zeros(at, abs(point - 1) < 10), abs(point - 1))
    if point <= 0:
        return put(put_zeros(put(at, b"0.", 2), -point), digits, count)
    if point >= count:
        return put(put_zeros(put(at, digits, count), point - count), b".0", 2)
    return put(put(put(at, digits, point), b".", 1), &digits[point], count - point)


cdef inline char* put_integer(char* at, uint64_t number) noexcept:
    cdef char[20] digits
    cdef int first = 20
    while number > 0:
        first -= 1
        digits[first] = c"0" + number % 10
        number //= 10
    return put(at, &digits[first], 20 - first)


cdef inline char* put_zeros(char* at, int count) noexcept:
    memset(at, c"0", count)
    return at + count


cdef inline char* put(char* at, const char* text, int length) noexcept:
    memcpy(at, text, length)
    return at + length
