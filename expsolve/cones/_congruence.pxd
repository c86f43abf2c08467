cimport cython


@cython.final
cdef class Congruence:
    cdef const int[::1] orders, firsts, starts, rows, columns
    cdef const long long[::1] offsets  # of the entries, in a full matrix
    cdef double[::1] values, left, right, product, terms
    cdef int[::1] spans, places, used
    cdef readonly int[::1] slots  # the pair of each product of two matrices of a block, in order

    cdef (double, double, double) costs(self, double n, int j, int last) noexcept nogil
    cpdef void compute(self, const double[::1] weights, double[::1] out) noexcept nogil
    cdef void products(self, int n, const double* V, int j, int last, double* out) noexcept nogil
    cdef void entry_by_entry(
        self, Py_ssize_t n, const double* V, int j, int last, double* out
    ) noexcept nogil
    cdef int split(self, int n, const double* V, int j) noexcept nogil
    cdef void through_dots(
        self, Py_ssize_t n, Py_ssize_t count, int j, int last, double* out
    ) noexcept nogil
    cdef void through_dense(self, int n, int count, int j, int last, double* out) noexcept nogil
    cdef double own_product(self, Py_ssize_t n, int count) noexcept nogil
    cdef int add_column(
        self, Py_ssize_t n, const double* V, int source, int target, double value, int count
    ) noexcept nogil
