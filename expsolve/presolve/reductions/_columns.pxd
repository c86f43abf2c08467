from ._model cimport Model


cdef int reduce_column(Model model, int j) except -1 nogil
