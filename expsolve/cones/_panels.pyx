"""The operations of `_symmetric.pxd` on large matrices, by panels that threads take in turn."""

from libc.string cimport memcpy
from scipy.linalg.cython_blas cimport dgemm, dsyrk, dtrmm, dtrsm

from ..base._atomic cimport fetch_add
from ..base._team cimport Part, must_stop, parts_for, share

# The widths of panels: that stay in the cache while transposed; and that balance the BLAS's
# copying against the work that a triangle wastes.
cdef int TILE = 32, NARROWEST = 40, PANELS_PER_TRIANGLE = 6
cdef int LONG = 500  # the order from which a product may have to stop in the middle


cdef struct Job:
    Operation operation
    char* flag
    int n, depth
    double* a
    double* b
    double* out
    int count, taken  # panels


cdef void by_panels(
    Operation operation, char* flag, int n, int depth, double* a, double* b, double* out
) noexcept nogil:
    cdef int parts = parts_for(<double>n * n * (0.5 if operation <= UNPACK else 0.03 * depth))
    cdef int count = min(parts * (1 + n // (2 * LONG)) ** 2, n)
    if operation <= UNPACK:
        count = (n + TILE - 1) // TILE
    elif operation not in (PRODUCT, UPPER_TIMES, OVER_UPPER):
        count = max(min(n // NARROWEST, PANELS_PER_TRIANGLE * parts), 1)
        count = min(count, max(PANELS_PER_TRIANGLE, n // (4 * NARROWEST), 2 * parts))
    cdef Job job = Job(operation, flag, n, depth, a, b, out, count, 0)
    share(take_panels, &job, min(parts, count))


cdef void take_panels(void* argument, Part part) noexcept nogil:
    """The dearest first."""
    cdef Job* job = <Job*>argument
    cdef Py_ssize_t k = fetch_add(&job.taken, 1)
    while k < job.count and not (job.n > LONG and must_stop()):
        k = k if job.operation == CONGRUENCE else job.count - 1 - k
        perform(job[0], boundary(job, k), boundary(job, k + 1))
        k = fetch_add(&job.taken, 1)


cdef inline int boundary(Job* job, Py_ssize_t k) noexcept nogil:
    return job.n if k == job.count else job.n * k // job.count // 8 * 8


cdef void perform(Job job, int first, int end) noexcept nogil:
    cdef int n = job.n, depth = job.depth, width = end - first, rest = n - first
    cdef Py_ssize_t at = <Py_ssize_t>first * n, corner = at + first
    cdef double one = 1, zero = 0
    cdef double* a = job.a
    cdef double* b = job.b
    cdef double* out = job.out + at
    if job.operation == MIRROR:
        mirror_columns(n, first, end, job.out)
    elif job.operation == SYMMETRIZE:
        symmetrize_columns(n, first, end, job.out)
    elif job.operation == PACK:
        pack_columns(n, first, end, a, job.out)
    elif job.operation == UNPACK:
        unpack_columns(n, first, end, a, job.out)
    elif job.operation == PRODUCT:
        dgemm(job.flag, "N", &n, &width, &n, &one, a, &n, b + at, &n, &zero, out, &n)
    elif job.operation == UPPER_PRODUCT:
        dgemm("N", "T", &end, &width, &depth, &one, a, &n, b + first, &n, &zero, out, &n)
    elif job.operation == GRAM:
        dgemm("N", "T", &first, &width, &depth, &one, a, &n, a + first, &n, &zero, out, &n)
        dsyrk("U", "N", &width, &depth, &one, a + first, &n, &zero, out + first, &n)
    elif job.operation == UPPER_TIMES:
        memcpy(out, b + at, <Py_ssize_t>n * width * sizeof(double))
        dtrmm("L", "U", job.flag, "N", &n, &width, &one, a, &n, out, &n)
    elif job.operation == OVER_UPPER:
        dtrsm("L", "U", "N", "N", &n, &width, &one, a, &n, out, &n)
    elif job.operation == CONGRUENCE:  # these rows of a b a' need only the trailing part of b
        a, b, out = a + corner, b + corner, out + first
        dgemm("N", "N", &width, &rest, &rest, &one, a, &n, b, &n, &zero, out, &n)
        dtrmm("R", "U", "T", "N", &width, &rest, &one, a, &n, out, &n)
    else:  # and these columns of a'b a only the leading part
        dgemm("N", "N", &end, &width, &end, &one, b, &n, a + at, &n, &zero, out, &n)
        dtrmm("L", "U", "T", "N", &end, &width, &one, a, &n, out, &n)
