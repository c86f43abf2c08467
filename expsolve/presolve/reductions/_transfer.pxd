from ...check._plain cimport Plain
from ._model cimport Model


cdef Model load(Plain problem)
cdef object unload(Model model, Plain original)
