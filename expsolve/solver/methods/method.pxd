from ...embedding.equations cimport Embedding
from ...newton.system cimport NewtonSystem


cdef class Method:
    cdef readonly Embedding embedding
    cdef readonly NewtonSystem newton
    cdef readonly int slowness
