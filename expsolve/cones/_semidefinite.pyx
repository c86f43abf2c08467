"""Sweeps over the semidefinite cones. Threads share the small ones out, and a large one up."""

import numpy as np

from libc.string cimport memcpy

from ..base._arrays cimport new_reals
from ..base._team cimport Part, must_stop, parts_for, share
from ._matrix cimport Bench, Root

cdef double LARGE_SHARE = 0.6  # of a thread's work, from which a block would leave the others idle
cdef int LEAST_LARGE = 80


cdef class Sweeps(Family):
    def __init__(self, const int[::1] orders):
        squares, degree = int(np.square(orders, dtype=np.int64).sum()), int(np.sum(orders))
        Family.__init__(self, (squares + degree) // 2, degree, ())
        cdef double[:, ::1] stored = new_reals(8 * squares).reshape(8, squares)
        self.count, self.memory, self.owners = orders.shape[0], Arena(), [stored]
        self.weights, self.weight_roots = np.asarray(stored[4]), np.asarray(stored[5])
        self.table = <Block*>self.memory.take(self.count, sizeof(Block))
        cdef double* lam = self.memory.reals(degree)
        cdef Py_ssize_t k, n, at = 0, square = 0
        for k in range(self.count):
            n = orders[k]
            self.table[k] = Block(
                n, at, False, lam, &stored[0, square], &stored[1, square],
                Root(&stored[6, square], &stored[2, square]),
                Root(&stored[7, square], &stored[3, square]),
                &stored[4, square], &stored[5, square], NULL,
            )
            at, square, lam = at + n * (n + 1) // 2, square + n * n, lam + n
        self.share_out(np.asarray(orders))

    cdef int share_out(self, orders) except -1:
        """From the largest block down, each goes to the thread that has least."""
        cdef double[::1] costs = (0.05 * orders + 6) * orders * orders + 50  # nanoseconds
        cdef double total = np.sum(costs)
        cdef int k, block, least, threads = parts_for(total), at = 0
        cdef double* loads = self.memory.reals(threads)
        cdef int* hand_of = self.memory.ints(self.count)
        cdef int[::1] falling = np.argsort(-orders, kind="stable").astype(np.int32)
        for block in falling:
            least = 0
            for k in range(threads):
                least = k if loads[k] < loads[least] else least
            if orders[block] >= LEAST_LARGE and costs[block] > LARGE_SHARE * total / threads:
                hand_of[block], total = threads, total - costs[block]
            else:
                hand_of[block], loads[least] = least, loads[least] + costs[block]
        self.threads, self.queue = threads, self.memory.ints(self.count)
        self.hands = <Hand*>self.memory.take(threads + 1, sizeof(Hand))
        for k in range(threads + 1):
            self.hands[k].first = at
            for block in range(self.count):
                if hand_of[block] == k:
                    self.queue[at], at = block, at + 1
            self.hands[k].end = at
            self.owners.append(Bench(orders[falling[0]]) if k < threads else self.owners[1])
            self.hands[k].bench = <PyObject*>self.owners[k + 1]
        return 0

    def set_direct(self, const unsigned char[::1] direct):
        cdef int k
        for k in range(self.count):
            self.table[k].direct = direct[k]

    def damp(self, int k, double[::1] damping):
        """From now on the caller writes block k's `damping` and `weight_root`: see `Block`."""
        self.owners.append(damping)
        self.table[k].damping = &damping[0]

    cdef int centre(self, double* out) except -1:
        cdef Py_ssize_t k, i
        for k in range(self.count):
            for i in range(self.table[k].n):
                out[self.table[k].at + i * (i + 3) // 2] = 1
        return 0

    cdef int scale(
        self, const double* s, const double* z, double mu, double* shadow, double* image
    ) except -1 nogil:
        memcpy(image, s, self.size * sizeof(double))
        return self.run(SCALE, s, z, s, z, shadow, 0, NULL) == 0

    def weigh(self, double[::1] v):
        self.apply_weights(&v[0])

    cdef void apply_weights(self, double* v) noexcept nogil:
        self.run(WEIGH, v, v, v, v, v, 0, NULL)

    cdef double longest_step(
        self, const double* s, const double* z, const double* ds, const double* dz, double limit
    ) except? -1 nogil:
        return self.run(LONGEST_STEP, s, z, ds, dz, NULL, limit, NULL)

    cdef int second_order(self, const double* ds, const double* dz, double* out) except -1 nogil:
        return <int>self.run(SECOND_ORDER, ds, dz, ds, dz, out, 0, NULL)

    cdef int recentre(
        self, const double* s, const double* z, const double* ds, const double* dz, Band band,
        double* out,
    ) except -1 nogil:
        return <int>self.run(RECENTRE, s, z, ds, dz, out, 0, &band)

    cdef void split(self, double* s, double* z) noexcept nogil:
        self.align(s, z, 0)

    cdef void align(self, double* s, double* z, double mu) noexcept nogil:
        self.run(ALIGN, s, z, s, z, NULL, mu, NULL)

    cdef double barrier(self, const double* s, const double* z) except? -1 nogil:
        return self.run(BARRIER, s, z, s, z, NULL, 0, NULL)

    cdef double run(
        self, Sweep sweep, const double* s, const double* z, const double* ds, const double* dz,
        double* out, double number, Band* band,
    ) noexcept nogil:
        """The least step, or else the sum of what the blocks found."""
        cdef Job job = Job(
            <void*>self, sweep, <double*>s, <double*>z, ds, dz, out, number, Band(0, 0, 0), NULL
        )
        cdef double total = 0
        cdef int k
        if band:
            job.band = band[0]
        share(work_through, &job, self.threads if self.hands[0].end else 0)
        for k in range(self.threads if self.hands[0].end else 0):
            total += self.hands[k].found
            job.number = min(job.number, self.hands[k].found) if sweep == LONGEST_STEP else number
        if sweep != LONGEST_STEP or self.threads == 1:
            self.work_through(&job, self.hands + self.threads)
            return self.hands[self.threads].found + (0 if sweep == LONGEST_STEP else total)
        for k in range(self.hands[self.threads].first, self.count):
            job.alone = self.table + self.queue[k]
            share(shorten_side, &job, 2)
            job.number = min(self.hands[0].found, self.hands[1].found)
        return job.number

    cdef void work_through(self, Job* job, Hand* hand) noexcept nogil:
        cdef double found = job.number if job.sweep == LONGEST_STEP else 0
        cdef int k
        for k in range(hand.first, hand.end):
            if self.table[self.queue[k]].n >= LEAST_LARGE and must_stop():
                break
            found = perform(<Bench>hand.bench, job, self.table + self.queue[k], found)
        hand.found = found


cdef double perform(Bench bench, Job* job, Block* block, double found) noexcept nogil:
    cdef double* s = job.s + block.at
    cdef double* z = job.z + block.at
    cdef const double* ds = job.ds + block.at
    cdef const double* dz = job.dz + block.at
    if job.sweep == LONGEST_STEP:
        found = bench.shorten(block.n, block.z, z, dz, found)
        return bench.shorten(block.n, block.s, s, ds, found)
    if job.sweep == BARRIER:
        return found + bench.barrier(block.n, s) + bench.barrier(block.n, z)
    if job.sweep == SCALE:
        return found or not bench.scale(block, s, z, job.out + block.at)
    if job.sweep == WEIGH:
        bench.apply_weight(block, s)
    elif job.sweep == SECOND_ORDER:
        bench.second_order(block, ds, dz, job.out + block.at)
    elif job.sweep == RECENTRE:
        bench.recentre(block, s, z, ds, dz, job.band, job.out + block.at)
    else:
        bench.align(block.n, s, z, job.number)
    return 0


cdef void work_through(void* argument, Part part) noexcept nogil:
    cdef Job* job = <Job*>argument
    (<Sweeps>job.family).work_through(job, (<Sweeps>job.family).hands + part.number)


cdef void shorten_side(void* argument, Part part) noexcept nogil:
    cdef Job* job = <Job*>argument
    cdef Hand* hand = (<Sweeps>job.family).hands + part.number
    cdef Block* block = job.alone
    cdef Root root = block.z if part.number else block.s
    cdef const double* x = (job.z if part.number else job.s) + block.at
    cdef const double* dx = (job.dz if part.number else job.ds) + block.at
    hand.found = (<Bench>hand.bench).shorten(block.n, root, x, dx, job.number)
