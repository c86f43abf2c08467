"""Memory for the kernels. It begins as zeros."""

cimport cython
cimport numpy as cnp
from cpython.mem cimport PyMem_RawCalloc, PyMem_RawFree, PyMem_RawMalloc
from libc.string cimport memcpy, memset

from ._team cimport Part, end_of, first_of, must_stop, parts_for, share

cnp.import_array()

cdef size_t LINK = 16  # bytes, which keeps what follows aligned
cdef Py_ssize_t LEAST_FRESH = 2**22  # doubles, which the allocator takes from the system
cdef cnp.npy_intp LEAST_LAZY = 2**17  # entries, from which the system may have zeros at hand


cdef inline ndarray zeros(cnp.npy_intp size, int kind):
    """NumPy's own lets go of the GIL for all but the smallest, and another thread takes it."""
    if size >= LEAST_LAZY:
        return cnp.PyArray_ZEROS(1, &size, kind, False)
    cdef ndarray array = cnp.PyArray_EMPTY(1, &size, kind, False)
    memset(reals(array), 0, size * cnp.PyArray_ITEMSIZE(array))
    return array


cdef ndarray new_reals(Py_ssize_t size):
    """The system maps a page when it is first written, which in a virtual machine can take seconds
    for each gigabyte. For a large array that is done here, by all threads at once.
    """
    cdef ndarray array = zeros(size, cnp.NPY_DOUBLE)
    if size >= LEAST_FRESH and parts_for(size) > 1:
        share(touch, <void*>array, parts_for(size))
    return array


cdef void touch(void* array, Part part) noexcept nogil:
    cdef Py_ssize_t page, pages = length(<ndarray>array) // 512
    for page in range(first_of(part, pages), end_of(part, pages)):
        reals(<ndarray>array)[512 * page] = 0
        if page % 4096 == 0 and must_stop():
            break


cdef ndarray new_ints(Py_ssize_t size, int fill=0):
    cdef ndarray array = zeros(size, cnp.NPY_INT)
    fill_ints(ints(array), size, fill)
    return array


cdef ndarray new_longs(Py_ssize_t size):
    return zeros(size, cnp.NPY_INT64)


cdef ndarray new_bytes(Py_ssize_t size):
    return zeros(size, cnp.NPY_INT8)


cdef ndarray new_mask(Py_ssize_t size):
    return zeros(size, cnp.NPY_BOOL)


cdef ndarray copied(const double* values, Py_ssize_t size):
    cdef cnp.npy_intp count = size
    cdef ndarray array = cnp.PyArray_EMPTY(1, &count, cnp.NPY_DOUBLE, False)
    memcpy(reals(array), values, size * sizeof(double))
    return array


cdef inline void fill_ints(int* values, Py_ssize_t size, int fill) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size if fill else 0):
        values[i] = fill


cdef inline ndarray vector(values, int kind):
    """The values themselves, if they are a contiguous vector of this type, or else a copy."""
    return cnp.PyArray_FROMANY(values, kind, 1, 1, cnp.NPY_ARRAY_IN_ARRAY | cnp.NPY_ARRAY_FORCECAST)


cdef ndarray as_reals(values):
    return vector(values, cnp.NPY_DOUBLE)


cdef ndarray as_ints(values):
    return vector(values, cnp.NPY_INT)


cdef ndarray as_longs(values):
    return vector(values, cnp.NPY_INT64)


cdef ndarray as_bytes(values):
    return vector(values, cnp.NPY_INT8)


cdef ndarray as_mask(values):
    return vector(values, cnp.NPY_BOOL)


@cython.final
cdef class Arena:
    """Owns what is taken from it, until it is itself let go. Each piece links to the one before."""

    def __dealloc__(self):
        cdef void** piece
        while self.last:
            piece, self.last = self.last, <void**>self.last[0]
            PyMem_RawFree(piece)

    cdef void* take(self, Py_ssize_t count, size_t size) except NULL nogil:
        return self.keep(PyMem_RawCalloc(1, LINK + count * size))

    cdef double* scratch(self, Py_ssize_t count) except NULL nogil:
        """Doubles that are not cleared."""
        return <double*>self.keep(PyMem_RawMalloc(LINK + count * sizeof(double)))

    cdef void* keep(self, void* piece) except NULL nogil:
        if piece == NULL:
            with gil:
                raise MemoryError
        (<void**>piece)[0], self.last = self.last, <void**>piece
        return <char*>piece + LINK

    cdef double* reals(self, Py_ssize_t count) except NULL nogil:
        return <double*>self.take(count, sizeof(double))

    cdef int* ints(self, Py_ssize_t count, int fill=0) except NULL nogil:
        cdef int* values = <int*>self.take(count, sizeof(int))
        fill_ints(values, count, fill)
        return values

    cdef int64_t* longs(self, Py_ssize_t count) except NULL nogil:
        return <int64_t*>self.take(count, sizeof(int64_t))

    cdef flag* flags(self, Py_ssize_t count) except NULL nogil:
        return <flag*>self.take(count, sizeof(flag))
