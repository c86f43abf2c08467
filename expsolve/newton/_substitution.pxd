cimport cython
from numpy cimport ndarray

from ..base._arrays cimport Arena, flag
from ..cones._product cimport Product
from ..embedding._point cimport Point
from ..linalg._sparse cimport Sparse

# Row i of the block that begins at `first` is order[first + i], and its i + 1 entries of L and of
# the inverse begin at starts[order[first + i]].
ctypedef struct Triangles:
    int* order
    const int* starts
    double* L
    double* inverse
    # Scaled row r feeds weights[r] times itself to unknown nodes[r] of the reduced system.
    int* nodes
    double* weights
    double* folded  # 0 for a row that is kept, else 1
    double* multiples  # for an absorbed row, 1 over its entry of G, else 0

ctypedef struct Run:  # of blocks of one size
    int first, end, size


@cython.final
cdef class Substitution:
    cdef Arena memory
    cdef Product cones
    cdef Sparse L, inverse, T
    cdef Triangles t
    cdef Run* runs
    cdef int count
    cdef bint absorbs
    cdef double* plain  # 1 for a column that T leaves as it is, else 0
    cdef double* scratch

    cdef int find_runs(self, ndarray blocks) except -1
    cdef int connect(self, Sparse G, const flag* pinned) except -1
    cdef void update(self) noexcept nogil
    cdef void fill_T(self) noexcept nogil
    cdef void reduce(self, Point e, double* scaled, double* rhs) noexcept nogil
    cdef void expand(
        self, Point e, double* scaled, const double* solution, Point out
    ) noexcept nogil
