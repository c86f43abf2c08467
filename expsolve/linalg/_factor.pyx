"""Numeric LDL': load the matrix, eliminate the short columns, then the supernodes."""

cimport cython
from libc.math cimport fabs

from ..base._arrays cimport as_bytes, flag, flags, new_reals, reals
from ..base._team cimport end_of, first_of, parts_for, share, was_stopped
from ._storage cimport Supernode, supernode
from ._supernodes cimport Supernodes
from ._vectors cimport add_multiple, fill_with_zeros

from .schedule import factor_tasks


@cython.final
cdef class Factorizer:
    """Fills `storage` from matrices with the given upper triangle, and these signs of pivots."""

    def __init__(self, Storage storage not None, upper, signs):
        self.storage, self.memory, self.magnitudes = storage, Arena(), new_reals(storage.n)
        cdef flag* by_column = self.memory.flags(storage.n)
        cdef int column
        signs = as_bytes(signs)
        for column in range(storage.n):
            by_column[column] = flags(signs)[storage.node_of[column]]
            if by_column[column] not in (1, -1):
                raise ValueError("expected a sign, +1 or -1, for each node")
        self.rule.signs, self.rule.magnitudes = by_column, reals(self.magnitudes)
        self.rule.pivots, self.rule.reciprocals = storage.pivots, storage.reciprocals
        self.entries = upper.indptr[storage.n]
        self.destinations = self.memory.longs(self.entries)
        storage.find_places(upper, self.destinations)
        self.shorts = ShortColumns(storage, self.magnitudes)
        if storage.shorts < storage.blocks:
            self.share_out()

    cdef int share_out(self) except -1:
        cdef Storage storage = self.storage
        updates, flops = storage.layout.supernode_updates()
        self.threads, order, starts = factor_tasks(storage.layout, flops, jointly=True)
        self.tasks = Tasks(order, starts)
        cdef int64_t below = storage.row_starts[storage.blocks] - storage.row_starts[storage.shorts]
        cdef double* sums = self.memory.reals(below + storage.n - storage.shorts)
        self.workspaces = [Supernodes(storage, self.tasks, updates) for _ in range(self.threads)]
        self.workers = <Worker*>self.memory.take(self.threads, sizeof(Worker))
        for k in range(self.threads):
            self.workers[k].supernodes = <PyObject*>self.workspaces[k]
            (<Supernodes>self.workspaces[k]).sums = sums
        return 0

    cdef void load(self, const double* values) noexcept nogil:
        """More may then be added to the storage."""
        cdef double* stored = self.storage.values
        fill_with_zeros(stored, self.storage.pivots + self.storage.n - stored)
        self.values = values
        share(scatter, <void*>self, parts_for(self.entries))

    cdef void scatter(self, Part part) noexcept nogil:
        cdef double* stored = self.storage.values
        cdef Py_ssize_t at
        for at in range(first_of(part, self.entries), end_of(part, self.entries)):
            stored[self.destinations[at]] = self.values[at]

    cdef int factor(self, const double* shift, double inflation, double boost) noexcept nogil:
        """What was loaded. Returns the number of corrected pivots, or -1 if one is not finite."""
        cdef Pivoting* rule = &self.rule
        cdef int k, supernodes
        rule.inflation, rule.boost, rule.corrected, rule.failed = inflation, boost, 0, False
        for k in range(self.threads):
            self.workers[k].rule = self.rule
        for k in range(self.storage.n):
            rule.pivots[k] += rule.signs[k] * shift[self.storage.node_of[k]]
            rule.magnitudes[k] = fabs(rule.pivots[k])
        self.shorts.eliminate(rule)
        if self.threads:
            self.tasks.reset()
            share(factor_supernodes, self.workers, self.threads)
            supernodes = self.storage.blocks - self.storage.shorts
            for k in range(self.tasks.starts[self.tasks.count], supernodes):
                self.factor_jointly(self.tasks.order[k])
        for k in range(self.threads):
            rule.corrected += self.workers[k].rule.corrected
            rule.failed |= self.workers[k].rule.failed
        return -1 if rule.failed or was_stopped() else rule.corrected

    cdef void factor_jointly(self, int block) noexcept nogil:
        cdef Supernode node = supernode(self.storage, self.storage.shorts + block)
        cdef double* apart
        cdef int k
        self.joint = block
        share(update_apart, <void*>self, self.threads)
        for k in range(self.threads):
            apart = (<Supernodes>self.workers[k].supernodes).apart
            add_multiple(1, apart, self.rule.magnitudes + node.first, node.width)
            add_multiple(1, apart + node.width, node.values, <Py_ssize_t>node.width * node.height)
        (<Supernodes>self.workers.supernodes).finish_block(&node, &self.rule)


cdef void update_apart(void* job, Part part) noexcept nogil:
    cdef PyObject* supernodes = (<Factorizer>job).workers[part.number].supernodes
    (<Supernodes>supernodes).update_apart((<Factorizer>job).joint, part)


cdef void scatter(void* job, Part part) noexcept nogil:
    (<Factorizer>job).scatter(part)


cdef void factor_supernodes(void* job, Part part) noexcept nogil:
    cdef Worker* worker = <Worker*>job + part.number
    (<Supernodes>worker.supernodes).factor(&worker.rule)
