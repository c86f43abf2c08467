from ._matrix cimport Matrix
from ._model cimport Model


cdef Model load(problem, cones)
cdef tuple unload_entries(Matrix matrix)
cdef tuple unload_lines(Model model)
