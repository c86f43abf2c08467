"""The sweeps of `Schur`."""

from numpy cimport ndarray

from ..base._arrays cimport as_ints, as_reals, ints, length, new_reals, reals
from ..cones._congruence cimport Congruence
from ..cones._semidefinite cimport Sweeps
from ..embedding._point cimport Point
from ..linalg._cliques cimport Cliques
from ..linalg._sparse cimport Sparse
from ._reduced cimport Complement


cdef class Elimination(Complement):
    """Row `rows[k]` of the family is in a direct cone, and is `entries[k]` times `columns[k]`."""

    cdef Sweeps family
    cdef Congruence congruence
    cdef Sparse coupling
    cdef ndarray rows, columns, entries, weighed

    def __init__(self, family, Sparse rest, Sparse coupling, blocks, rows, columns, entries):
        self.family, self.congruence = family, family.congruence
        self.rest, self.coupling = rest, coupling
        self.starts, self.labels = as_ints(blocks[0]), as_ints(blocks[1])
        self.rows, self.columns, self.entries = as_ints(rows), as_ints(columns), as_reals(entries)
        self.weighed = new_reals(family.size)

    cdef int add_to(self, Cliques cliques) except -1 nogil:
        cdef int k
        for k in range(self.family.count):
            if self.family.table[k].damping:
                self.add_damped(k, cliques)
            else:
                self.congruence.add_products(k, self.family.table[k].weight, cliques)
        return 0

    cdef int add_damped(self, int k, Cliques cliques) except -1 with gil:
        root = (<object>self.family).root(k)
        cdef double[:, ::1] terms = root @ root.T
        for j in range(terms.shape[0]):
            cliques.add_row(k, j, &terms[j, j])
        return 0

    cdef void reduce(self, Point e, Point out) noexcept nogil:
        cdef const double* e2 = reals(e.z) + self.rest.rows
        cdef const double* e3 = reals(e.s) + self.rest.rows
        cdef const int* rows = ints(self.rows)
        cdef double* v = reals(self.weighed)
        cdef Py_ssize_t i, k
        for i in range(self.family.size):
            v[i] = e2[i] - e3[i]
        for k in range(length(self.rows)):
            v[rows[k]] = reals(e.x)[ints(self.columns)[k]] / reals(self.entries)[k]
        self.family.apply_weights(v)
        for k in range(length(self.rows)):
            v[rows[k]] = (e3[rows[k]] - e2[rows[k]]) - v[rows[k]]
        out.become(e)
        self.coupling.add_transposed_product(1, v, reals(out.all))  # x, and z after it

    cdef void expand(self, Point e, Point d) noexcept nogil:
        cdef const double* e2 = reals(e.z) + self.rest.rows
        cdef const double* e3 = reals(e.s) + self.rest.rows
        cdef double* ds = reals(d.s) + self.rest.rows
        cdef double* dz = reals(d.z) + self.rest.rows
        cdef const int* rows = ints(self.rows)
        cdef Py_ssize_t i, k
        for i in range(self.family.size):
            ds[i] = e2[i]
        for k in range(length(self.rows)):
            ds[rows[k]] = reals(e.x)[ints(self.columns)[k]] / reals(self.entries)[k]
        self.coupling.add_product(-1, reals(d.all), ds)
        for i in range(self.family.size):
            dz[i] = e3[i] - ds[i]
        for k in range(length(self.rows)):
            dz[rows[k]] = ds[rows[k]]
        self.family.apply_weights(dz)
        for k in range(length(self.rows)):
            i = rows[k]
            ds[i], dz[i] = e3[i] - dz[i], ds[i]
            reals(d.x)[ints(self.columns)[k]] = (e2[i] - ds[i]) / reals(self.entries)[k]
