from ._model cimport Model


cdef int drop_dependent_rows(Model model) except -1
