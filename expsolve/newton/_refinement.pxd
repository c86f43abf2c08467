cimport cython
from cpython.object cimport PyObject

from ..base._arrays cimport Arena
from ..embedding._point cimport Point
from ..embedding.equations cimport Embedding

cdef enum:
    MOST_SOLVES = 40


cdef class System:
    cdef int solve(self, Point rhs, Point direction) except -1 nogil


@cython.final
cdef class Refinement:
    cdef readonly double first_error
    cdef readonly bint changed
    cdef readonly int solves
    cdef Embedding embedding
    cdef Point error, rhs
    cdef Arena memory
    cdef list owned
    cdef PyObject* corrections[MOST_SOLVES]
    cdef double* effects[MOST_SOLVES]
    cdef double* mixes[MOST_SOLVES]
    cdef Py_ssize_t size  # of an effect
    cdef int most, made, known
    cdef double x_weight, z_weight

    cdef void restart(self) noexcept nogil
    cdef double refine(
        self, System system, Point rhs, Point direction, double accuracy
    ) except? -1 nogil
    cdef bint learn(self, System system) except -1 nogil
    cdef int make_room(self) except -1 with gil
