from ..base._team cimport Part


cdef struct Rows:
    const int* starts
    const int* at
    const double* values
    int count, columns


cdef void add_products(
    Rows matrix, double weight, const double* x, double* by_rows, const double* y,
    double* by_columns,
) noexcept nogil
cdef int first_row_of(Part part, const int* starts, int count) noexcept nogil
