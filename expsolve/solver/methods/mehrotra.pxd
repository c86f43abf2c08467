cimport cython

from ...embedding._point cimport Point
from ...embedding.equations cimport Embedding
from ...newton.system cimport NewtonSystem
from .correctors cimport Correctors
from .method cimport Method
from .sides cimport Sides, short_of

cdef double CENTERING_FRACTION, FARTHEST, SHARE, MOST_SIGMA


cdef class Mehrotra(Method):
    cdef Correctors _correctors
    cdef Sides _sides
    cdef bint _corrects, _corrects_again, _cautious
    cdef int _centering
    cdef double _sigma

    @cython.locals(longest=double)
    cdef double _predict_and_correct(
        self, Embedding embedding, NewtonSystem newton, Point direction
    ) except? -1 nogil
    cdef double _within_reach(self, Point direction, double length) except? -1 nogil
