cdef void split_exponential(double* s, double* z) noexcept nogil
cdef void split_power(double alpha, double* s, double* z) noexcept nogil
