"""The nearest points of exponential and power cones, each by the root of one increasing function.

The difference v of s and z is split anew, with s in the cone, z in its dual and `s'z = 0`. The old
pair gives the first guess. The two are written separately, since as a difference the smaller would
lose its digits.
"""

from libc.math cimport copysign, exp, fabs, log, pow, sqrt

cdef double STEEPEST = 300  # of the ratio x3 / x2, beyond which x1 or its multiplier is nothing
cdef int MOST_STEPS = 200


cdef inline void write(double* out, double a, double b, double c) noexcept nogil:
    out[0], out[1], out[2] = a, b, c


cdef inline double safeguarded(double guess, double low, double high, bint bold) noexcept nogil:
    """The root is often by an end, where one of the two parts vanishes."""
    cdef double nearest = min(max(guess, low), high)
    if nearest == guess or bold and fabs(nearest - guess) < 1:
        return nearest
    return low / 2 + high / 2


cdef void split_exponential(double* s, double* z) noexcept nogil:
    """On the boundaries, `s = x2 (e^r, 1, r)` and `z = w (e^-r, r - 1, -1)` (Friberg)."""
    cdef double a = s[0] - z[0], b = s[1] - z[1], c = s[2] - z[2]
    cdef double r = log(s[0] / s[1] if s[0] + s[1] > z[0] - z[2] else -z[2] / z[0])
    cdef double low = -STEEPEST, high = STEEPEST
    cdef double x2, w, up, miss, change, square
    cdef bint is_newtons
    cdef int steps
    write(s, 0, 0, 0)
    write(z, 0, 0, 0)
    if a > 0 and b > 0 and b * log(a / b) >= c:
        write(s, a, b, c)
        return
    if a < 0 < c and b <= c * (1 + log(-a / c)):
        write(z, -a, -b, -c)
        return
    if b <= 0 and c <= 0:
        write(s, max(a, 0), 0, c)
        write(z, max(-a, 0), -b, 0)
        return
    if c != 0:  # x2 is positive
        low, high = (max(low, 1 - b / c), high) if c > 0 else (low, min(high, 1 - b / c))
    if b != 0:  # and w is
        low, high = (low, min(high, c / b)) if b > 0 else (max(low, c / b), high)
    low, high = min(low, STEEPEST), max(high, -STEEPEST)
    r = safeguarded(r, low, high, True)
    for steps in range(MOST_STEPS):
        x2, w, up = (r - 1) * c + b, c - r * b, exp(r)
        miss = x2 * up - w / up - (r * (r - 1) + 1) * a
        low, high = (r, high) if miss < 0 else (low, r)
        change = miss / ((x2 + c) * up + (w + b) / up - (2 * r - 1) * a)
        is_newtons = low <= r - change <= high  # and so leaves the square of its length
        change = r - safeguarded(r - change, low, high, steps == 0 and miss * change > 0)
        r -= change
        if fabs(change) <= (1e-9 if is_newtons else 1e-15 * (1 + fabs(r))):
            break
    if r >= STEEPEST - 1:
        write(s, max(a, 0), 0, 0)
        write(z, max(-a, 0), -b, -c)
        return
    if r <= 1 - STEEPEST:
        write(s, max(a, 0), b, c)
        write(z, max(-a, 0), 0, 0)
        return
    # s and z are orthogonal, so each is the projection of v on its own ray.
    up = exp(r)
    square = up * up + 1 + r * r
    x2 = max(a * up + b + c * r, 0) / square
    square = 1 / (up * up) + (r - 1) * (r - 1) + 1
    w = max(c - a / up - b * (r - 1), 0) / square
    write(s, x2 * up, x2, x2 * r)
    write(z, w / up, w * (r - 1), -w)


cdef inline double positive_root(double v, double product) noexcept nogil:
    """The x with `x (x - v) = product`."""
    cdef double root = sqrt(v * v + 4 * product)
    return (v + root) / 2 if v >= 0 else 2 * product / (root - v)


cdef void split_power(double alpha, double* s, double* z) noexcept nogil:
    """With r for the tail of s, each head and its multiplier have a known product (Hien)."""
    cdef double a = s[0] - z[0], b = s[1] - z[1], c = s[2] - z[2]
    cdef double beta = 1 - alpha, low = 0, high = fabs(c), r = fabs(s[2]), length = fabs(c)
    cdef double first, second, mean, slope, change
    if a >= 0 and b >= 0 and pow(a, alpha) * pow(b, beta) >= length:
        r = length
    elif a <= 0 and b <= 0 and pow(-a / alpha, alpha) * pow(-b / beta, beta) >= length:
        r = 0
    elif length == 0:
        r = 0
    else:
        r = r if 0 < r < length else length / 2
        for _ in range(MOST_STEPS):
            first = positive_root(a, alpha * r * (length - r))
            second = positive_root(b, beta * r * (length - r))
            mean = pow(first, alpha) * pow(second, beta)
            low, high = (r, high) if mean > r else (low, r)
            slope = alpha * alpha / (first * (2 * first - a))
            slope += beta * beta / (second * (2 * second - b))
            change = (r - mean) / (1 - mean * slope * (length - 2 * r))
            if change != 0 and not low < r - change < high:
                change = r - (low + high) / 2
            r -= change
            if fabs(change) <= 4e-16 * length:
                break
    first, second = alpha * r * (length - r), beta * r * (length - r)
    write(s, positive_root(a, first), positive_root(b, second), copysign(r, c))
    write(z, positive_root(-a, first), positive_root(-b, second), -copysign(length - r, c))
