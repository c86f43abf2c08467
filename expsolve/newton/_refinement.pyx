"""Removes the error that regularization and rounding leave in a direction.

Plain iterative refinement crawls once a few pivots are far off. Generalized conjugate residuals
take about one solve for each such pivot, and what they learn serves every direction of the step.
"""

cimport cython
from libc.math cimport INFINITY, pow, sqrt
from libc.string cimport memset

from ..base._arrays cimport length, reals
from ..linalg._vectors cimport add_multiple, combine, dot, multiply, sum_of_products

cdef double MOST_ENTRIES = 3e7  # of all the corrections kept, which limits their number
cdef double RELENT = 1.3, GOOD_ENOUGH = 0.1  # each solve eases the accuracy asked for, to a limit
cdef int WINDOW = 8  # give up when so many solves
cdef double LEAST_GAIN = 0.9  # do not shrink the error by this factor


cdef class System:
    cdef int solve(self, Point rhs, Point direction) except -1 nogil:
        return 0


@cython.final
cdef class Refinement:
    """Only the two linear equations can be in error; the others hold by construction.

    The error is measured against the residuals that the step is to shrink, or against what would
    disturb the gap, if that is more. Of the last call, `first_error` is the error that was found,
    and `changed` says whether the direction was. It has taken `solves` with the present factors.

    Effect k is the weighted left side at the sum of `mixes[k][j]` times correction j. The effects
    are orthonormal.
    """

    def __init__(self, Embedding embedding not None):
        self.embedding, self.memory, self.owned = embedding, Arena(), []
        self.error = embedding.point.blank()
        self.size = self.error.columns + self.error.rows
        self.most = <int>min(MOST_SOLVES, max(3, MOST_ENTRIES / (length(self.error.all) + 2)))
        self.x_weight = self.z_weight = 1

    cdef void restart(self) noexcept nogil:
        """Begin with a new system."""
        cdef double floor = self.embedding.mu * self.embedding.degree / self.embedding.length
        floor = floor * floor + 1e-300
        self.x_weight = 1 / sqrt(dot(self.embedding.rx, self.embedding.rx) + floor)
        self.z_weight = 1 / sqrt(dot(self.embedding.rz, self.embedding.rz) + floor)
        self.known = self.solves = 0

    cdef double refine(
        self, System system, Point rhs, Point direction, double accuracy
    ) except? -1 nogil:
        cdef double* error = reals(self.error.all)
        cdef double sizes[MOST_SOLVES + 1]
        cdef double weights[MOST_SOLVES]
        cdef double share, wanted
        cdef int j, known, k = 0
        self.embedding.left_sides(direction, self.error.x, self.error.z)
        combine(self.x_weight, rhs.x, -self.x_weight, self.error.x, self.error.x)
        combine(self.z_weight, rhs.z, -self.z_weight, self.error.z, self.error.z)
        sizes[0] = sqrt(sum_of_products(error, error, self.size))
        self.first_error, self.changed = sizes[0], sizes[0] > accuracy
        if not self.changed:
            return sizes[0]

        if self.known == self.most:
            self.known //= 2
        known = self.known
        memset(weights, 0, sizeof(weights))
        while k < self.most:
            wanted = max(accuracy, min(accuracy * pow(RELENT, k), GOOD_ENOUGH))
            if not sizes[k] > wanted or (k == self.known and not self.learn(system)):
                break
            share = sum_of_products(error, self.effects[k], self.size)
            add_multiple(-share, self.effects[k], error, self.size)
            add_multiple(share, self.mixes[k], weights, k + 1)
            k += 1
            sizes[k] = sqrt(sum_of_products(error, error, self.size))
            if k >= known + WINDOW and sizes[k] > LEAST_GAIN * sizes[k - WINDOW]:
                break
        for j in range(k):
            direction.add(weights[j], <Point>self.corrections[j])
        return sizes[k]

    cdef bint learn(self, System system) except -1 nogil:
        """Solve for the current error, and keep what is new in the answer."""
        cdef Py_ssize_t i
        cdef int j, k = self.known
        if k == self.made:
            self.make_room()
        cdef double* effect = self.effects[k]
        cdef double* mix = self.mixes[k]
        multiply(1 / self.x_weight, self.error.x, self.rhs.x)
        multiply(1 / self.z_weight, self.error.z, self.rhs.z)
        system.solve(self.rhs, <Point>self.corrections[k])
        self.solves += 1
        self.embedding.left_sides(<Point>self.corrections[k], self.rhs.x, self.rhs.z)
        for i in range(self.rhs.columns):
            effect[i] = self.x_weight * reals(self.rhs.all)[i]
        for i in range(self.rhs.columns, self.size):
            effect[i] = self.z_weight * reals(self.rhs.all)[i]
        cdef double overlap
        for j in range(k + 1):
            mix[j] = j == k
        for j in range(k):
            overlap = sum_of_products(effect, self.effects[j], self.size)
            add_multiple(-overlap, self.effects[j], effect, self.size)
            add_multiple(-overlap, self.mixes[j], mix, j + 1)
        cdef double norm = sqrt(sum_of_products(effect, effect, self.size))
        if not 0 < norm < INFINITY:
            return False
        for i in range(self.size):
            effect[i] /= norm
        for j in range(k + 1):
            mix[j] /= norm
        self.known += 1
        return True

    cdef int make_room(self) except -1 with gil:
        if self.rhs is None:
            self.rhs = self.error.blank()
        self.owned.append(self.error.blank())
        self.corrections[self.made] = <PyObject*>self.owned[self.made]
        self.effects[self.made] = self.memory.reals(self.size)
        self.mixes[self.made] = self.memory.reals(self.made + 1)
        self.made += 1
        return 0
