"""Decimal text to the nearest double, whatever the locale."""

from cpython.conversion cimport PyOS_string_to_double
from libc.math cimport NAN, ldexp
from libc.stdint cimport int64_t, uint64_t

cdef enum:
    LARGEST_EXACT_POWER = 22  # of ten, in a double
    LARGEST_POWER = 280  # keeps 19 digits times the power clear of overflow and underflow
    DOUBT = 32  # bounds the error of a 64-bit product, in units of its last place

cdef uint64_t LARGEST_EXACT_INTEGER = 1ULL << 53
cdef uint64_t TOP_BIT = 1ULL << 63
cdef uint64_t NINETEEN_DIGITS = 1000000000000000000ULL

cdef double[LARGEST_EXACT_POWER + 1] exact_powers

# 10^p is a little above leading_bits[k] * 2^binary_exponents[k], for k = p + LARGEST_POWER.
cdef uint64_t[2 * LARGEST_POWER + 1] leading_bits
cdef int[2 * LARGEST_POWER + 1] binary_exponents


cdef tabulate_powers():
    cdef object power = 1, one = 1  # Python's integers, which do not overflow
    cdef int p
    for p in range(LARGEST_POWER + 1):
        if p <= LARGEST_EXACT_POWER:
            exact_powers[p] = power
        length = power.bit_length()
        leading_bits[LARGEST_POWER + p] = (power << 64) >> length
        binary_exponents[LARGEST_POWER + p] = length - 64
        if p > 0:
            leading_bits[LARGEST_POWER - p] = (one << (length + 63)) // power
            binary_exponents[LARGEST_POWER - p] = -length - 63
        power *= 10


tabulate_powers()


def to_float(bytes word):
    """The value of a C or Fortran decimal: NaN if it is none, infinite if it is too large."""
    return parse_real(word, len(word))


cdef double parse_real(const unsigned char* word, Py_ssize_t length) except? -1:
    """As `to_float`."""
    cdef Py_ssize_t at = 0
    cdef uint64_t digits = 0  # the magnitude is digits * 10^power, cut after 19 digits
    cdef int64_t power = 0, exponent
    cdef bint seen_digit = False, seen_point = False
    cdef double magnitude

    if length > 0 and is_sign(word[0]):
        at = 1
    while at < length:
        if is_digit(word[at]):
            seen_digit = True
            if digits < NINETEEN_DIGITS:
                digits = 10 * digits + (word[at] - c"0")
                power -= seen_point
            else:
                power += not seen_point
        elif word[at] == c"." and not seen_point:
            seen_point = True
        else:
            break
        at += 1
    if not seen_digit:
        return NAN
    if at < length:
        if not parse_exponent(word + at, length - at, &exponent):
            return NAN
        power += exponent

    if not round_quickly(digits, power, &magnitude):
        return round_slowly(word[:length])
    return -magnitude if word[0] == c"-" else magnitude


cdef inline bint is_digit(unsigned char letter) noexcept:
    return c"0" <= letter <= c"9"


cdef inline bint is_sign(unsigned char letter) noexcept:
    return letter == c"-" or letter == c"+"


cdef inline bint parse_exponent(
    const unsigned char* word, Py_ssize_t length, int64_t* exponent
) noexcept:
    cdef Py_ssize_t at, first
    cdef int64_t size = 0
    if length < 2 or word[0] not in b"eEdD":
        return False
    first = 1 + is_sign(word[1])
    for at in range(first, length):
        if not is_digit(word[at]):
            return False
        if size < 1000000000000LL:  # no text has the digits to make up for more
            size = 10 * size + (word[at] - c"0")
    exponent[0] = -size if word[1] == c"-" else size
    return first < length


cdef inline bint round_quickly(uint64_t digits, int64_t power, double* result) noexcept:
    """Round digits * 10^power, or return False where 64 bits cannot settle the rounding."""
    cdef int shift = 0, step = 32, spare
    cdef uint64_t product, rest, half

    if digits == 0:
        result[0] = 0
        return True
    # Both operands are exact, so one operation rounds correctly (Clinger).
    if digits <= LARGEST_EXACT_INTEGER and -LARGEST_EXACT_POWER <= power <= LARGEST_EXACT_POWER:
        result[0] = digits / exact_powers[-power] if power < 0 else digits * exact_powers[power]
        return True
    if not -LARGEST_POWER <= power <= LARGEST_POWER:
        return False

    # The product falls short of the truth by less than DOUBT: 1 from the power, 1 from its own
    # low half, and 19 from digits that were cut. That matters only close to a tie (Eisel, Lemire).
    while step > 0:
        if digits >> (64 - step) == 0:
            digits <<= step
            shift += step
        step >>= 1
    product = high_half(digits, leading_bits[LARGEST_POWER + power])
    spare = 11 if product >= TOP_BIT else 10  # the bits beyond a double's 53
    half = 1ULL << (spare - 1)
    rest = product & (2 * half - 1)
    if half - DOUBT <= rest <= half:
        return False
    result[0] = ldexp(
        <double>((product >> spare) + (rest > half)),
        binary_exponents[LARGEST_POWER + power] + 64 + spare - shift,
    )
    return True


cdef inline uint64_t high_half(uint64_t a, uint64_t b) noexcept:
    """The top 64 bits of a * b, without the 128-bit type that some compilers lack."""
    cdef uint64_t low = 0xFFFFFFFFULL
    cdef uint64_t middle = (a >> 32) * (b & low) + ((a & low) * (b & low) >> 32)
    cdef uint64_t other = (a & low) * (b >> 32) + (middle & low)
    return (a >> 32) * (b >> 32) + (middle >> 32) + (other >> 32)


cdef double round_slowly(bytes word) except? -1:
    """Python's own conversion, in arbitrary precision."""
    word = word.lower().replace(b"d", b"e")
    return PyOS_string_to_double(word, NULL, NULL)
