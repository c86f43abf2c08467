cimport cython
from cpython.object cimport PyObject
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ..base._arrays cimport Arena
from ..base._team cimport Part
from ._dense cimport Pivoting
from ._shorts cimport ShortColumns
from ._storage cimport Storage
from ._tasks cimport Tasks


cdef struct Worker:
    PyObject* supernodes
    Pivoting rule


@cython.final
cdef class Factorizer:
    cdef Storage storage
    cdef Arena memory
    cdef ndarray magnitudes
    cdef ShortColumns shorts
    cdef Tasks tasks
    cdef list workspaces
    cdef Worker* workers
    cdef int threads, joint
    cdef Pivoting rule
    cdef Py_ssize_t entries
    cdef int64_t* destinations  # of the matrix's entries in the storage
    cdef const double* values

    cdef void load(self, const double* values) noexcept nogil
    cdef int factor(self, const double* shift, double inflation, double boost) noexcept nogil
    cdef void factor_jointly(self, int block) noexcept nogil
    cdef int share_out(self) except -1
    cdef void scatter(self, Part part) noexcept nogil
