cimport cython

from ..base._arrays cimport Arena
from ..linalg._cliques cimport Cliques


cdef struct Scratch:  # of one thread
    double* left
    double* right
    double* product
    double* terms
    int* places
    int* used

cdef struct Job:
    void* congruence
    void* cliques
    int block, taken
    const double* V
    double* out


@cython.final
cdef class Congruence:
    cdef const int[::1] orders, firsts, starts, rows, columns
    cdef const long long[::1] offsets  # of the entries, in a full matrix
    cdef double[::1] values
    cdef readonly double[::1] work
    cdef int[::1] spans
    cdef Arena memory
    cdef Scratch* scratch
    cdef int threads

    cdef int make_scratch(self, Py_ssize_t order, Py_ssize_t matrices) except -1
    cdef (double, double, double) costs(self, double n, int j, int last) noexcept nogil
    cdef void add_products(self, int k, const double* V, Cliques cliques) noexcept nogil
    cdef void work_on(self, Job* job, Scratch* own) noexcept nogil
    cdef void products(self, Scratch* own, int n, const double* V, int j, int last) noexcept nogil
    cdef void entry_by_entry(
        self, Py_ssize_t n, const double* V, int j, int last, double* out
    ) noexcept nogil
    cdef int split(self, Scratch* own, int n, const double* V, int j) noexcept nogil
    cdef void through_dots(
        self, Scratch* own, Py_ssize_t n, Py_ssize_t count, int j, int last
    ) noexcept nogil
    cdef void through_dense(self, Scratch* own, int n, int count, int j, int last) noexcept nogil
    cdef double own_product(self, Scratch* own, Py_ssize_t n, int count) noexcept nogil
    cdef int add_column(
        self, Scratch* own, Py_ssize_t n, const double* V, int source, int target, double value,
        int count,
    ) noexcept nogil
