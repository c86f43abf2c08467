"""Arithmetic on contiguous vectors of doubles, into arrays that the caller owns."""

from libc.limits cimport INT_MAX
from libc.math cimport NAN, fabs
from libc.string cimport memcpy, memset
from scipy.linalg.cython_blas cimport daxpy, ddot

from ..base._arrays cimport length, reals
from ..base._team cimport MOST_PARTS, Part, end_of, first_of, must_stop, parts_for, share

cdef enum:
    LONG = 32  # from here on the BLAS, with its wider instructions, repays its call
    HUGE = 20_000_000

cdef enum Operation:
    DOT, LARGEST, ADD, CLEAR, COPY, MULTIPLY, COMBINE

cdef struct Job:
    Operation operation
    Py_ssize_t size
    double a
    const double* x
    double b
    const double* y
    double* out


cdef double sum_of_products(const double* x, const double* y, Py_ssize_t n) noexcept nogil:
    return run(Job(DOT, n, 0, x, 0, y, NULL))


cdef void add_multiple(double a, const double* x, double* out, Py_ssize_t n) noexcept nogil:
    run(Job(ADD, n, a, x, 0, x, out))


cdef void copy(const double* x, double* out, Py_ssize_t n) noexcept nogil:
    run(Job(COPY, n, 0, x, 0, x, out))


cdef void fill_with_zeros(double* out, Py_ssize_t n) noexcept nogil:
    """Gigabytes of fresh memory take seconds."""
    while n > HUGE:
        run(Job(CLEAR, 0 if must_stop() else HUGE, 0, out, 0, out, out))
        out, n = out + HUGE, n - HUGE
    run(Job(CLEAR, n, 0, out, 0, out, out))


cpdef double dot(ndarray x, ndarray y) noexcept nogil:
    return sum_of_products(reals(x), reals(y), length(x))


cpdef double largest(ndarray x) noexcept nogil:
    """max |x|, which is NaN if any of them is."""
    return largest_sum(x, 0, x)


cpdef double largest_sum(ndarray x, double b, ndarray y) noexcept nogil:
    """max |x + b y|."""
    return run(Job(LARGEST, length(x), 0, reals(x), b, reals(y), NULL))


cpdef void clear(ndarray x) noexcept nogil:
    fill_with_zeros(reals(x), length(x))


cpdef void multiply(double a, ndarray x, ndarray out) noexcept nogil:
    """out = a x."""
    run(Job(MULTIPLY, length(x), a, reals(x), 0, reals(x), reals(out)))


cpdef void combine(double a, ndarray x, double b, ndarray y, ndarray out) noexcept nogil:
    """out = a x + b y. out may be x or y."""
    run(Job(COMBINE, length(x), a, reals(x), b, reals(y), reals(out)))


cdef inline double run(Job job) noexcept nogil:
    cdef int parts = parts_for(0.4 * job.size)
    return perform(job, 0, job.size) if parts == 1 else run_in_parts(job, parts)


cdef double run_in_parts(Job job, int parts) noexcept nogil:
    cdef double found[MOST_PARTS]
    cdef double total = 0
    cdef int k
    if job.operation not in (DOT, LARGEST):
        share(perform_part, &job, parts)
        return 0
    job.out = found
    share(perform_part, &job, parts)
    for k in range(parts):
        total += found[k]
    return total if job.operation == DOT else largest_of(found, 0, found, parts)


cdef void perform_part(void* argument, Part part) noexcept nogil:
    cdef Job job = (<Job*>argument)[0]
    cdef Py_ssize_t first = first_of(part, job.size)
    cdef double found = perform(job, first, end_of(part, job.size) - first)
    if job.operation in (DOT, LARGEST):
        job.out[part.number] = found


cdef inline double perform(Job job, Py_ssize_t first, Py_ssize_t n) noexcept nogil:
    cdef double* x = <double*>job.x + first
    cdef double* y = <double*>job.y + first
    cdef double a = job.a, b = job.b, total = 0
    cdef int count = n, one = 1
    cdef Py_ssize_t i
    if job.operation == LARGEST:
        return largest_of(x, b, y, n)
    if job.operation == DOT:
        if LONG <= n <= INT_MAX:
            return ddot(&count, x, &one, y, &one)
        for i in range(n):
            total += x[i] * y[i]
        return total
    cdef double* out = job.out + first
    if job.operation == CLEAR:
        memset(out, 0, n * sizeof(double))
    elif job.operation == COPY:
        memcpy(out, x, n * sizeof(double))
    elif job.operation == MULTIPLY:
        for i in range(n):
            out[i] = a * x[i]
    elif job.operation == COMBINE:
        for i in range(n):
            out[i] = a * x[i] + b * y[i]
    elif LONG <= n <= INT_MAX:
        daxpy(&count, &a, x, &one, out, &one)
    else:
        for i in range(n):
            out[i] += a * x[i]
    return 0


cdef double largest_of(const double* u, double b, const double* v, Py_ssize_t n) noexcept nogil:
    """It works from both ends, so that neither maximum waits for the other."""
    cdef Py_ssize_t i, last = n - 1
    cdef double first, second, front = 0, back = 0, total = 0
    for i in range(n - n // 2):
        first, second = fabs(u[i] + b * v[i]), fabs(u[last - i] + b * v[last - i])
        front, back, total = max(first, front), max(second, back), total + (first + second)
    return max(front, back) if total == total else NAN
