"""The steps of a multilevel search for a vertex separator: coarsen, grow, and refine."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

import numpy as np

cdef enum:
    NONE = -1
    SEPARATOR = 2  # the sides are 0 and 1
    PASSES = 10
    PATIENCE = 300  # the most moves that a pass makes without finding a better separator

cdef double LARGEST_SIDE = 0.65  # of the total weight


def coarsen(
    const int64_t[::1] starts,
    const int[::1] neighbours,
    const int[::1] strengths,
    const int[::1] weights,
    const int[::1] visits,
    int heaviest,
):
    """Merge nodes, in the order of `visits`, with the free neighbour of the strongest edge.

    Returns each node's number in the coarse graph, and that graph's four arrays.
    """
    cdef int n = weights.shape[0]
    cdef int[::1] mate = np.full(n, NONE, np.int32)
    cdef int[::1] coarse = np.empty(n, np.int32)
    cdef int64_t[::1] new_starts = np.zeros(n + 1, np.int64)
    cdef int[::1] new_neighbours = np.empty(starts[n], np.int32)
    cdef int[::1] new_strengths = np.empty(starts[n], np.int32)
    cdef int[::1] new_weights = np.zeros(n, np.int32)
    cdef int64_t[::1] place = np.full(n, NONE, np.int64)  # of the latest edge to each coarse node
    cdef int i, j, k, best, strongest, node
    cdef int count = 0
    cdef int64_t at
    cdef int64_t used = 0
    with nogil:
        for k in range(n):
            i = best = visits[k]
            if mate[i] != NONE:
                continue
            strongest = 0
            for at in range(starts[i], starts[i + 1]):
                j = neighbours[at]
                if strengths[at] > strongest and mate[j] == NONE:
                    if weights[i] + weights[j] <= heaviest:
                        best, strongest = j, strengths[at]
            mate[i], mate[best] = best, i
        for i in range(n):
            if i <= mate[i]:
                coarse[i] = coarse[mate[i]] = count
                count += 1
        for i in range(n):
            if i > mate[i]:
                continue
            for k in range(1 + (i != mate[i])):
                node = mate[i] if k else i
                new_weights[coarse[i]] += weights[node]
                for at in range(starts[node], starts[node + 1]):
                    j = coarse[neighbours[at]]
                    if place[j] >= new_starts[coarse[i]]:
                        new_strengths[place[j]] += strengths[at]
                    elif j != coarse[i]:
                        place[j] = used
                        new_neighbours[used] = j
                        new_strengths[used] = strengths[at]
                        used += 1
            new_starts[coarse[i] + 1] = used
    return np.asarray(coarse), (
        np.asarray(new_starts[:count + 1]),
        np.asarray(new_neighbours[:used]),
        np.asarray(new_strengths[:used]),
        np.asarray(new_weights[:count]),
    )


@cython.final
cdef class Bisection:
    """Improves `sides` in place: 0 or 1 for two sets that no edge joins, and 2 between them."""

    cdef const int64_t[::1] starts
    cdef const int[::1] neighbours, weights
    cdef unsigned char[::1] sides
    cdef int64_t[3] loads
    cdef int[::1] gains  # of moving each node of the separator
    cdef int[::1] heap, heap_place
    cdef int[::1] history  # of a pass: nodes that left the separator, and ~nodes that joined it
    cdef int heap_size, changes

    def __init__(self, starts, neighbours, weights, sides):
        self.starts, self.neighbours, self.weights, self.sides = starts, neighbours, weights, sides
        self.gains, self.heap, self.heap_place = np.empty((3, len(sides)), np.int32)
        self.history = np.empty(2 * len(sides), np.int32)
        self.loads = np.bincount(sides, weights, 3).astype(np.int64).tolist()

    def refine(self):
        """Move the separator to and fro while that helps. Returns its final `cost`."""
        cdef int side = self.loads[1] < self.loads[0]
        cdef int failures = 0
        with nogil:
            for _ in range(PASSES):
                failures = 0 if self.grow(side) else failures + 1
                side = 1 - side
                if failures == 2:
                    break
        return self.cost()

    cdef double cost(self) noexcept nogil:
        """The separator's weight, with any imbalance, for each pair of nodes that it separates."""
        cdef double total = self.loads[0] + self.loads[1] + self.loads[SEPARATOR]
        cdef double excess = max(max(self.loads[0], self.loads[1]) - LARGEST_SIDE * total, 0)
        if self.loads[0] == 0 or self.loads[1] == 0:
            return INFINITY
        return (self.loads[SEPARATOR] + excess + 1) / self.loads[0] / self.loads[1]

    cdef bint grow(self, int side) noexcept nogil:
        """Move nodes to this side greedily, then go back to the best state. Was that a new one?"""
        cdef double best = self.cost()
        cdef int kept = 0
        cdef int misses = 0
        cdef int node
        self.heap_size = self.changes = 0
        for node in range(self.sides.shape[0]):
            if self.sides[node] == SEPARATOR:
                self.offer(node, side)
        while self.heap_size > 0 and misses < PATIENCE:
            self.move(self.take_best(), side)
            misses += 1
            if self.cost() < best:
                best, kept, misses = self.cost(), self.changes, 0
        while self.changes > kept:
            self.changes -= 1
            node = self.history[self.changes]
            if node >= 0:
                self.assign(node, SEPARATOR)
            else:
                self.assign(~node, 1 - side)
        return kept > 0

    cdef void move(self, int node, int side) noexcept nogil:
        """The node's neighbours on the far side take its place in the separator."""
        cdef int64_t at, beyond
        cdef int pulled, other
        self.assign(node, side)
        self.record(node)
        for at in range(self.starts[node], self.starts[node + 1]):
            pulled = self.neighbours[at]
            if self.sides[pulled] != 1 - side:
                continue
            for beyond in range(self.starts[pulled], self.starts[pulled + 1]):
                other = self.neighbours[beyond]
                if self.sides[other] == SEPARATOR:
                    self.gains[other] += self.weights[pulled]
                    self.lift(other, self.heap_place[other])
            self.assign(pulled, SEPARATOR)
            self.record(~pulled)
            self.offer(pulled, side)

    cdef inline void assign(self, int node, int side) noexcept nogil:
        self.loads[self.sides[node]] -= self.weights[node]
        self.loads[side] += self.weights[node]
        self.sides[node] = side

    cdef inline void record(self, int change) noexcept nogil:
        self.history[self.changes] = change
        self.changes += 1

    cdef void offer(self, int node, int side) noexcept nogil:
        cdef int64_t at
        cdef int other
        cdef int gain = self.weights[node]
        for at in range(self.starts[node], self.starts[node + 1]):
            other = self.neighbours[at]
            gain -= self.weights[other] * (self.sides[other] == 1 - side)
        self.gains[node] = gain
        self.heap_size += 1
        self.lift(node, self.heap_size - 1)

    cdef int take_best(self) noexcept nogil:
        cdef int best = self.heap[0]
        cdef int hole = 0
        cdef int child = 1
        self.heap_size -= 1
        while child < self.heap_size:
            child += self.gains[self.heap[child + 1]] > self.gains[self.heap[child]]
            self.put(self.heap[child], hole)
            hole, child = child, 2 * child + 1
        if hole < self.heap_size:
            self.lift(self.heap[self.heap_size], hole)
        return best

    cdef inline void lift(self, int node, int hole) noexcept nogil:
        while hole > 0 and self.gains[self.heap[(hole - 1) // 2]] <= self.gains[node]:
            self.put(self.heap[(hole - 1) // 2], hole)
            hole = (hole - 1) // 2
        self.put(node, hole)

    cdef inline void put(self, int node, int place) noexcept nogil:
        self.heap[place] = node
        self.heap_place[node] = place
