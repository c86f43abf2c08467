from ._model cimport Model


cdef int reduce_row(Model model, int i) except -1 nogil
