cimport cython
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ..base._arrays cimport Arena, flag
from ..base._team cimport Part
from ..cones._product cimport Product
from ..embedding._point cimport Point
from ..linalg._cliques cimport Cliques
from ..linalg._sparse cimport Sparse
from ._substitution cimport Substitution


cdef class Complement:
    cdef public Sparse rest
    cdef public ndarray starts, labels

    cdef int add_to(self, Cliques cliques) except -1 nogil
    cdef void reduce(self, Point e, Point out) noexcept nogil
    cdef void expand(self, Point e, Point d) noexcept nogil


@cython.final
cdef class ReducedMatrix:
    cdef readonly Sparse lower
    cdef readonly ndarray signs, held
    cdef readonly ndarray members  # the unknowns of the complement's labels
    cdef readonly int columns, first_row, end_row, equalities, size
    cdef readonly Complement schur
    cdef Arena memory
    cdef Product cones
    cdef Sparse P, G, U
    cdef Substitution change
    cdef Point rest_of_rhs
    cdef int* kept
    cdef int* folded
    cdef int* lengths  # of each unknown's row of M
    cdef flag* is_plain  # the rows of G that T leaves as they are
    cdef int folded_count, parts
    cdef int64_t* places  # of the diagonal, then of U, then of P's lower triangle
    cdef double* zeros
    cdef double* scaled
    cdef double* rhs

    cdef int join_low_ranks(self) except -1
    cdef int fold(self, const flag* forced) except -1
    cdef int find_pattern(self, int row, int* seen, int* out) noexcept
    cdef int assemble(self) except -1
    cdef void update(self) noexcept nogil
    cdef void write_rows(self, Part part) noexcept nogil
    cdef void write_row(
        self, int row, const int* at, double* out, int count, double* zeros
    ) noexcept nogil
    cdef void write_low_ranks(self, const int64_t* places) noexcept nogil
    cdef void scale(self, Cliques cliques) noexcept nogil
    cdef void reduce(self, Point e, int side) noexcept nogil
    cdef void expand(self, Point e, int side, Point d) noexcept nogil
