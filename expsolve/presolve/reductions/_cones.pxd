from ._model cimport Model


cdef int count_heads(int kind) noexcept nogil
cdef void note_sign(Model model, int i) noexcept nogil
cdef int reduce_head(Model model, int i) except -1 nogil
