cimport cython
from cpython.object cimport PyObject
from numpy cimport ndarray

from ..base._arrays cimport Arena
from ._family cimport Band


cdef enum Sweep:
    SCALE, LONGEST_STEP, SECOND_ORDER, RECENTRE, BARRIER, SPLIT, ALIGN

cdef struct Job:
    Sweep sweep
    double* s
    double* z
    double* ds
    double* dz
    double* out
    double number  # mu, or the limit of a step
    Band band

cdef struct Member:
    PyObject* family
    Py_ssize_t first  # of its rows
    int part
    double found  # by the last sweep


@cython.final
cdef class Product:
    cdef readonly list families
    cdef readonly Py_ssize_t equalities, size, degree
    cdef readonly ndarray blocks, shadow, image
    cdef readonly bint symmetric, splittable
    cdef public bint primal_dual, primal_tau
    cdef public Py_ssize_t first_primal, end_primal
    cdef public object semidefinite, other_scaling
    cdef int parts
    cdef Arena memory
    cdef Member* members
    cdef int count
    cdef Job job

    cpdef bint scale(self, ndarray s, ndarray z, double mu) except -1 nogil
    cpdef bint scale_each(self, ndarray s, ndarray z, double mu) except -1 nogil
    cdef bint scale_otherwise(self, ndarray s, ndarray z, double mu) except -1 with gil
    cpdef double longest_step(
        self, ndarray s, ndarray z, ndarray ds, ndarray dz, double limit
    ) except? -1 nogil
    cpdef void towards_path(self, ndarray s, double mu, ndarray out) noexcept nogil
    cpdef int second_order(self, ndarray ds, ndarray dz, ndarray out) except -1 nogil
    cpdef int recentre(
        self, ndarray s, ndarray z, ndarray ds, ndarray dz, double step, double low, double high,
        ndarray out,
    ) except -1 nogil
    cpdef double barrier(self, ndarray s, ndarray z) except? -1 nogil
    cpdef int split(self, ndarray s, ndarray z) except -1 nogil
    cpdef int align(self, ndarray s, ndarray z, double mu) except -1 nogil
    cdef int sweep(self, Sweep sweep, ndarray s, ndarray z, double number) except -1 nogil
    cdef void sweep_part(self, int part) noexcept nogil
    cdef double perform(self, Member* member, Job job) except? -1 nogil
