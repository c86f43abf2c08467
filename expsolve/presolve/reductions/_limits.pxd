from ._matrix cimport Entry, outward, rounded
from ._model cimport Model


cdef struct Activity:
    double extreme[2]  # the least and the greatest value of a row
    double size[2]  # of their terms


cdef Activity activity_of(Model model, int i, Entry* without) noexcept nogil
cdef int fix(Model model, int j, double value, double size) except -1 nogil
cdef bint force(Model model, int i, int side) except -1 nogil
cdef bint pass_limits(Model model, int i, double* limits, int k, double factor) except -1 nogil


cdef inline double excess(Activity* activity, int side, double limit) noexcept nogil:
    """How far the row can go beyond this limit, towards this side."""
    return outward(side) * rounded(activity.extreme[side] - limit, activity.size[side])
