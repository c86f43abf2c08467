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
    flag* is_constant
    double* multiples  # for an absorbed row, 1 over its entry of G, else 0

ctypedef struct Run:  # of blocks of one size
    int first, end, size
    const double* factors  # of their scaling; NULL for equalities

ctypedef struct Triple:
    double* x
    double* z
    double* s

cdef enum Sweep:
    UPDATE, REDUCE, EXPAND


@cython.final
cdef class Substitution:
    cdef Arena memory
    cdef Product cones
    cdef Sparse L, inverse, T
    cdef Triangles t
    cdef Run* runs
    cdef int* run_starts  # of each part
    cdef int parts, room
    cdef bint absorbs
    cdef double* plain  # 1 for a column that T leaves as it is, else 0
    cdef double* scratch  # `room` numbers for each part
    # The sweep under way.
    cdef Sweep current
    cdef Triple given, found
    cdef double* scaled
    cdef double* unknowns

    cdef int connect(self, Sparse G, const flag* pinned) except -1
    cdef int share_out(self, int columns, int unknowns) except -1
    cdef int find_runs(self, const flag* part_of, int part, Run* runs) noexcept
    cdef void sweep(self, Sweep sweep) noexcept nogil
    cdef void sweep_part(self, int part) noexcept nogil
    cdef void update(self) noexcept nogil
    cdef void update_run(self, Run run, double* scratch) noexcept nogil
    cdef void fill_T(self, Run run) noexcept nogil
    cdef void reduce(self, Point e, double* scaled, double* rhs) noexcept nogil
    cdef void reduce_run(self, Run run, double* scratch) noexcept nogil
    cdef void expand(self, Point e, double* scaled, double* solution, Point out) noexcept nogil
    cdef void expand_run(self, Run run, double* scratch) noexcept nogil
