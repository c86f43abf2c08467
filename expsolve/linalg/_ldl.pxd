cimport cython

from ._factor cimport Factorizer
from ._solve cimport Substitution


@cython.final
cdef class LDL:
    cdef Factorizer factorizer
    cdef Substitution substitution
