from ._triple cimport Matrix, Vector

# A barrier's expansion about a point. Its Hessian is root' root.
ctypedef struct Local:
    Vector point
    Vector shadow  # -F'(point)
    Matrix root, inverse_root
    double height  # what the third coordinate is held below, kept for the third derivative


cdef class Barrier:
    cdef bint contains(self, int k, Vector x) noexcept nogil
    cdef double value(self, int k, Vector x) noexcept nogil
    cdef bint expand(self, int k, Vector x, Local* local) noexcept nogil
    cdef Vector third(self, int k, const Local* local, Vector u, Vector v) noexcept nogil
    cdef bint conjugate(self, int k, Vector z, Vector* x, double* value) noexcept nogil
    cdef Vector from_dual(self, int k, Vector z) noexcept nogil
