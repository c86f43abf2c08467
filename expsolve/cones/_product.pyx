"""The product of all of a problem's cones."""

cimport cython
from libc.string cimport memcpy

from ..base._arrays cimport ints, length, new_ints, new_reals, reals
from ..base._team cimport Part, share
from ..linalg._sparse cimport Sparse
from ..linalg._vectors cimport combine
from ._family cimport Family


@cython.final
cdef class Product:
    """Equalities, and then the `families`, each with the slice of its rows. See `Family`.

    On the rows of equalities s is zero and z is free, and nothing here touches them.
    Without `primal_dual`, long steps are safe only close to the central path. The rows from
    `first_primal` to `end_primal` have an inverse primal Hessian for H, and so do tau and kappa if
    `primal_tau`. If there is an `other_scaling(cones, s, z, mu)`, it takes the place of `scale`.
    """

    def __init__(self, Py_ssize_t equalities, list families not None, list parts not None):
        """`parts` says which thread sweeps each family: -1 for one that follows the others."""
        cdef Family family
        cdef Py_ssize_t k, blocks = equalities
        self.equalities = self.size = equalities
        self.families, self.memory, self.parts = [], Arena(), max(parts, default=-1) + 1
        self.members = <Member*>self.memory.take(len(families), sizeof(Member))
        self.symmetric = self.splittable = self.primal_dual = True
        for family in families:
            self.families.append((family, slice(self.size, self.size + family.size)))
            self.members[self.count] = Member(<PyObject*>family, self.size, parts[self.count], 0)
            self.count += 1
            self.size += family.size
            self.degree += family.degree
            self.symmetric &= family.symmetric
            self.splittable &= family.splittable
            self.primal_dual &= family.primal_dual
            blocks += length(family.blocks)
        self.blocks, k = new_ints(blocks, 1), equalities
        for family in families:
            memcpy(ints(self.blocks) + k, ints(family.blocks), length(family.blocks) * sizeof(int))
            k += length(family.blocks)
        self.shadow, self.image = new_reals(self.size), new_reals(self.size)

    def centre(self):
        cdef ndarray centre = new_reals(self.size)
        for k in range(self.count):
            (<Family>self.members[k].family).centre(reals(centre) + self.members[k].first)
        return centre

    def lean(self, Sparse G not None, ndarray h, ndarray s, ndarray z):
        """Towards the constants in `h - G x`."""
        cdef ndarray constants = new_reals(self.size)
        cdef Py_ssize_t at
        for at in range(self.size):
            reals(constants)[at] = 0 if G.count(at) else reals(h)[at]
        for k in range(self.count):
            at = self.members[k].first
            (<Family>self.members[k].family).lean(
                reals(constants) + at, reals(s) + at, reals(z) + at
            )

    cpdef bint scale(self, ndarray s, ndarray z, double mu) except -1 nogil:
        if self.other_scaling is None:
            return self.scale_each(s, z, mu)
        return self.scale_otherwise(s, z, mu)

    cpdef bint scale_each(self, ndarray s, ndarray z, double mu) except -1 nogil:
        cdef int k
        self.sweep(SCALE, s, z, mu)
        for k in range(self.count):
            if not self.members[k].found:
                return False
        return True

    cdef bint scale_otherwise(self, ndarray s, ndarray z, double mu) except -1 with gil:
        return self.other_scaling(self, s, z, mu)

    cpdef double longest_step(
        self, ndarray s, ndarray z, ndarray ds, ndarray dz, double limit
    ) except? -1 nogil:
        cdef int k
        self.job.ds, self.job.dz = reals(ds), reals(dz)
        self.sweep(LONGEST_STEP, s, z, limit)
        for k in range(self.count):
            limit = min(self.members[k].found, limit)
        return limit

    cpdef void towards_path(self, ndarray s, double mu, ndarray out) noexcept nogil:
        """Write `-s + mu * shadow`. With a primal Hessian the equation is for z, not for s."""
        cdef Py_ssize_t i
        combine(mu, self.shadow, -1, s, out)
        for i in range(self.first_primal, self.end_primal):
            reals(out)[i] = mu * reals(self.shadow)[i] - reals(self.image)[i]

    cpdef int second_order(self, ndarray ds, ndarray dz, ndarray out) except -1 nogil:
        self.job.out = reals(out)
        return self.sweep(SECOND_ORDER, ds, dz, 0)

    cpdef int recentre(
        self, ndarray s, ndarray z, ndarray ds, ndarray dz, double step, double low, double high,
        ndarray out,
    ) except -1 nogil:
        self.job.ds, self.job.dz, self.job.out = reals(ds), reals(dz), reals(out)
        self.job.band.step, self.job.band.low, self.job.band.high = step, low, high
        return self.sweep(RECENTRE, s, z, 0)

    cpdef double barrier(self, ndarray s, ndarray z) except? -1 nogil:
        cdef int k
        cdef double total = 0
        self.sweep(BARRIER, s, z, 0)
        for k in range(self.count):
            total += self.members[k].found
        return total

    cpdef int split(self, ndarray s, ndarray z) except -1 nogil:
        return self.sweep(SPLIT, s, z, 0)

    cpdef int align(self, ndarray s, ndarray z, double mu) except -1 nogil:
        return self.sweep(ALIGN, s, z, mu)

    cdef int sweep(self, Sweep sweep, ndarray s, ndarray z, double number) except -1 nogil:
        cdef int k
        self.job.sweep, self.job.s, self.job.z, self.job.number = sweep, reals(s), reals(z), number
        share(sweep_part, <void*>self, self.parts)
        for k in range(self.count):
            if self.members[k].part < 0:
                self.members[k].found = self.perform(&self.members[k], self.job)
            if sweep == LONGEST_STEP:  # each limit spares the next family work
                self.job.number = min(self.members[k].found, self.job.number)
        return 0

    cdef void sweep_part(self, int part) noexcept nogil:
        cdef Job job = self.job
        cdef int k
        for k in range(self.count):
            if self.members[k].part == part:
                self.members[k].found = self.perform(&self.members[k], job)
                job.number = self.members[k].found if job.sweep == LONGEST_STEP else job.number

    cdef double perform(self, Member* member, Job job) except? -1 nogil:
        cdef Py_ssize_t at = member.first
        cdef double* s = job.s + at
        cdef double* z = job.z + at
        if job.sweep == SCALE:
            return (<Family>member.family).scale(
                s, z, job.number, reals(self.shadow) + at, reals(self.image) + at
            )
        if job.sweep == LONGEST_STEP:
            return (<Family>member.family).longest_step(s, z, job.ds + at, job.dz + at, job.number)
        if job.sweep == SECOND_ORDER:
            return (<Family>member.family).second_order(s, z, job.out + at)
        if job.sweep == RECENTRE:
            return (<Family>member.family).recentre(
                s, z, job.ds + at, job.dz + at, job.band, job.out + at
            )
        if job.sweep == BARRIER:
            return (<Family>member.family).barrier(s, z)
        if job.sweep == SPLIT:
            (<Family>member.family).split(s, z)
        else:
            (<Family>member.family).align(s, z, job.number)
        return 0


cdef void sweep_part(void* product, Part part) noexcept nogil:
    (<Product>product).sweep_part(part.number)
