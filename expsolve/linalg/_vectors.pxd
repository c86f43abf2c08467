from numpy cimport ndarray


cdef double sum_of_products(const double* x, const double* y, Py_ssize_t n) noexcept nogil
cdef void add_multiple(double a, const double* x, double* out, Py_ssize_t n) noexcept nogil
cdef void copy(const double* x, double* out, Py_ssize_t n) noexcept nogil
cdef void fill_with_zeros(double* out, Py_ssize_t n) noexcept nogil
cpdef double dot(ndarray x, ndarray y) noexcept nogil
cpdef double largest(ndarray x) noexcept nogil
cpdef double largest_sum(ndarray x, double b, ndarray y) noexcept nogil
cpdef void clear(ndarray x) noexcept nogil
cpdef void multiply(double a, ndarray x, ndarray out) noexcept nogil
cpdef void combine(double a, ndarray x, double b, ndarray y, ndarray out) noexcept nogil
