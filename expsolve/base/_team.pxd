cdef enum:
    MOST_PARTS = 64

ctypedef struct Part:
    int number, count

ctypedef void (*Task)(void* job, Part part) noexcept nogil


cdef bint must_stop() noexcept nogil
cdef bint was_stopped() noexcept nogil
cpdef int checkpoint() except -1
cdef void wait_until(int* at, int value) noexcept nogil
cpdef int parts_for(double nanoseconds) noexcept nogil
cdef void share(Task task, void* job, int parts) noexcept nogil
cdef double* spare_zeros(Py_ssize_t count) noexcept nogil


cdef inline Py_ssize_t first_of(Part part, Py_ssize_t size) noexcept nogil:
    return 0 if part.number == 0 else size * part.number // part.count


cdef inline Py_ssize_t end_of(Part part, Py_ssize_t size) noexcept nogil:
    return size if part.number + 1 == part.count else size * (part.number + 1) // part.count
