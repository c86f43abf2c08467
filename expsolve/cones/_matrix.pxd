cimport cython

from ..base._arrays cimport Arena
from ._family cimport Band


ctypedef struct Root:
    double* point  # packed
    double* U  # its Cholesky factor

ctypedef struct Block:
    int n
    Py_ssize_t at  # in a packed vector
    bint direct  # whether `weight` is W, and not its inverse
    double* lam
    double* R
    double* R_inverse_t
    Root s
    Root z
    double* weight
    double* weight_root
    const double* damping  # if any, it weighs each entry of U X U', with `weight_root` for U


@cython.final
cdef class Bench:
    cdef Arena memory
    cdef int work_size, integer_work_size
    cdef double* a
    cdef double* b
    cdef double* c
    cdef double* values
    cdef double* work
    cdef int* integer_work

    cdef bint eigen(self, char* vectors, int n, double* a) noexcept nogil
    cdef double least_value(self, int n) noexcept nogil
    cdef bint scale(
        self, Block* block, const double* s, const double* z, double* shadow
    ) noexcept nogil
    cdef void product_of_roots(self, Block* block) noexcept nogil
    cdef void apply_weight(self, Block* block, double* v) noexcept nogil
    cdef bint is_inside(self, int n, const double* x, const double* dx, double step) noexcept nogil
    cdef double shorten(
        self, int n, Root root, const double* x, const double* dx, double step
    ) noexcept nogil
    cdef void unpack_trial(
        self, int n, const double* x, const double* dx, double step, double* out
    ) noexcept nogil
    cdef void scaled_product(self, Block* block) noexcept nogil
    cdef void store_unscaled(self, Block* block, double* out) noexcept nogil
    cdef void second_order(
        self, Block* block, const double* ds, const double* dz, double* out
    ) noexcept nogil
    cdef void recentre(
        self, Block* block, const double* s, const double* z, const double* ds, const double* dz,
        Band band, double* out,
    ) noexcept nogil
    cdef bint change_towards_band(self, int n, double low, double high) noexcept nogil
    cdef void align(self, int n, double* s, double* z, double mu) noexcept nogil
    cdef void store_part(self, int n, double sign, double product, double* out) noexcept nogil
    cdef double barrier(self, int n, const double* x) noexcept nogil
