from ._matrix cimport Entry
from ._model cimport Model


cdef bint is_stable(Entry* pivot, double largest) noexcept nogil
cdef bint reduce_equation(Model model, int i) except -1 nogil
