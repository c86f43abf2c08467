"""QR factorizations of a tall matrix, one for each thread's share of it."""

from scipy.linalg.cython_lapack cimport dgeqrt

import numpy as np

from ..base._arrays cimport Arena
from ..base._team cimport Part, end_of, first_of, parts_for, share

cdef int PANEL = 48


cdef struct Job:
    double* matrix
    int height, width
    double* scratch


def triangular_roots(double[:, ::1] rows):
    """Matrices R, whose `R'R` sum to the inner products of these rows, which are overwritten."""
    cdef int k, width = rows.shape[0], height = rows.shape[1]
    tall = np.asarray(rows).T
    if not height > width > 0:
        return [np.ascontiguousarray(tall)]
    cdef int parts = min(parts_for(0.05 * height * width * width), height // width)
    cdef Arena memory = Arena()
    cdef Job job = Job(&rows[0, 0], height, width, memory.reals(2 * PANEL * width * parts))
    with nogil:
        share(factor_share, &job, parts)
    firsts = [first_of(Part(k, parts), height) for k in range(parts)]
    return [np.ascontiguousarray(np.triu(tall[first : first + width])) for first in firsts]


cdef void factor_share(void* argument, Part part) noexcept nogil:
    cdef Job job = (<Job*>argument)[0]
    cdef int info, panel = min(PANEL, job.width), first = first_of(part, job.height)
    cdef int count = end_of(part, job.height) - first
    cdef double* T = job.scratch + 2 * PANEL * job.width * part.number
    dgeqrt(
        &count, &job.width, &panel, job.matrix + first, &job.height, T, &panel,
        T + PANEL * job.width, &info,
    )
