# NumPy arrays as pointers. A memoryview would cost more to make than a small solve's loops take,
# and cannot be made without the GIL. So an array must be contiguous and of the type that is asked
# for: one that comes from outside goes through `as_reals` or its like first.

cimport cython
from libc.stdint cimport int64_t
from numpy cimport PyArray_DATA, PyArray_DIM, ndarray

ctypedef signed char flag


cdef inline Py_ssize_t length(ndarray array) noexcept nogil:
    return PyArray_DIM(array, 0)


cdef inline double* reals(ndarray array) noexcept nogil:
    return <double*>PyArray_DATA(array)


cdef inline int* ints(ndarray array) noexcept nogil:
    return <int*>PyArray_DATA(array)


cdef inline int64_t* longs(ndarray array) noexcept nogil:
    return <int64_t*>PyArray_DATA(array)


cdef inline flag* flags(ndarray array) noexcept nogil:
    return <flag*>PyArray_DATA(array)


cdef ndarray new_reals(Py_ssize_t size)
cdef ndarray new_ints(Py_ssize_t size, int fill=*)
cdef ndarray new_longs(Py_ssize_t size)
cdef ndarray new_bytes(Py_ssize_t size)
cdef ndarray new_mask(Py_ssize_t size)
cdef ndarray copied(const double* values, Py_ssize_t size)
cdef ndarray as_reals(values)
cdef ndarray as_ints(values)
cdef ndarray as_longs(values)
cdef ndarray as_bytes(values)
cdef ndarray as_mask(values)


@cython.final
cdef class Arena:
    cdef void** last

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil
    cdef double* scratch(self, Py_ssize_t count) except NULL nogil
    cdef void* keep(self, void* piece) except NULL nogil
    cdef double* reals(self, Py_ssize_t count) except NULL nogil
    cdef int* ints(self, Py_ssize_t count, int fill=*) except NULL nogil
    cdef int64_t* longs(self, Py_ssize_t count) except NULL nogil
    cdef flag* flags(self, Py_ssize_t count) except NULL nogil
