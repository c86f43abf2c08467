"""Approximate minimum degree, after Amestoy, Davis and Duff (1996).

A variable is a node not yet eliminated; an element is the clique that an eliminated node leaves.
A variable lists its elements and then its neighbouring variables; an element lists its variables.

Rewriting a long list each time a neighbour is eliminated takes quadratic time. Such lists are
allowed to go stale instead: each old entry still leads, through the elements that absorbed it,
to the element that should stand in its place.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t
from numpy cimport ndarray

from ...base._arrays cimport Arena, as_ints, flag, flags, ints, length, longs, new_ints
from ...base._team cimport checkpoint, must_stop
from ...base._turns cimport await_turn, give_way

cdef enum:
    NONE = -1
    LONG_LIST = 200  # shorter lists are always kept up to date
    LONGEST_REMEASURED = 64
    MEMBER_VISITS = 40  # the fixed cost of a variable in a new element
    SCAN_PER_VISIT = 16  # a long list is rewritten once in length / SCAN_PER_VISIT visits

cdef double DENSE_ROW = 10  # a row with this many times sqrt(n) entries fills in completely
# The part of the newest clique that counts as filled in. With all of it, that clique only grows.
cdef double CLIQUE_DISCOUNT = 0.9

cdef enum Kind:
    VARIABLE
    ELEMENT
    ABSORBED  # an element contained in a later one
    GONE  # a variable merged into another, eliminated along with a pivot, or set aside

cdef struct Node:
    int64_t start  # of its list in the pool
    int64_t stamp  # element: the clock, plus its weight outside the pivot's element
    int length
    int elements  # how many leading entries of a variable's list are elements
    int weight  # nodes that a variable stands for, negated while in the pivot's element; else 0
    int degree  # variable: a bound on its external degree; element: the weight of its variables
    int score  # variable: the least is eliminated next
    int next  # variable: in its score or hash bucket; absorbed element: what absorbed it
    int previous  # in its score bucket; while out of that, the hash of its list
    int hidden  # a lower bound on its neighbours among the dense rows, added to its degree
    int missed  # updates skipped since the list was last rewritten
    int stage
    Kind kind


@cython.final
cdef class QuotientGraph:
    """A graph under elimination. Nodes in `first` start as elements; `dense` ones are left out.

    Variables of a later stage wait, with the score n, until those of the current one are gone.
    """

    cdef Arena memory
    cdef Node* nodes
    cdef int* pool  # all lists, with gaps
    cdef int* by_score  # the first variable of each score
    cdef int* by_hash
    cdef int* twin  # rings of the nodes that each variable stands for
    cdef ndarray order
    cdef int64_t* seen  # equals `search` for the nodes that the current search has met
    cdef int64_t used, capacity, clock, search
    cdef int n, remaining, ordered, least_score, stage
    cdef bint by_fill
    cdef readonly int64_t visits  # of entries of lists, which take about a nanosecond each

    def __init__(self, graph, ndarray first, ndarray dense, ndarray stages, bint by_fill):
        """`dense` lists its nodes, which are to come last, and `stages` may be None."""
        cdef int i, n = length(first)
        cdef const int64_t* starts = longs(graph.starts)
        self.n, self.by_fill, self.memory, self.order = n, by_fill, Arena(), new_ints(n)
        self.nodes = <Node*> self.memory.take(n + 1, sizeof(Node))
        # Live lists never outgrow the graph; the rest is room for new elements.
        self.capacity = starts[n] + starts[n] // 4 + 2 * <int64_t> n + 1
        self.pool, self.twin = self.memory.ints(self.capacity), self.memory.ints(n)
        self.by_score, self.by_hash = self.memory.ints(n + 1, NONE), self.memory.ints(n + 1, NONE)
        self.seen, self.clock = self.memory.longs(n), 1
        cdef flag* is_dense = self.memory.flags(n)
        for i in range(length(dense)):
            is_dense[ints(dense)[i]], ints(self.order)[n - length(dense) + i] = True, ints(dense)[i]
        self.copy_lists(starts, ints(graph.neighbours), flags(first), is_dense)
        for i in range(n):
            self.twin[i], self.nodes[i].stage = i, 0 if stages is None else ints(stages)[i]
            if self.nodes[i].kind == VARIABLE:
                self.enqueue(i, self.initial_degree(&self.nodes[i]), 0)
            elif self.nodes[i].kind == ELEMENT:
                ints(self.order)[self.ordered] = i
                self.ordered += 1

    def eliminate_all(self):
        """The nodes in the order of their elimination."""
        cdef int64_t next_look = 1_000_000
        with nogil:
            give_way()
            while self.remaining > 0:
                if self.visits > next_look:
                    next_look = self.visits + 1_000_000
                    if must_stop():
                        break
                while self.by_score[self.least_score] == NONE:
                    self.least_score += 1
                if self.least_score == self.n:
                    self.begin_next_stage()
                else:
                    self.eliminate(self.by_score[self.least_score])
            await_turn()
        checkpoint()
        return self.order

    cdef void begin_next_stage(self) noexcept nogil:
        cdef int i
        cdef int following = self.by_score[self.n]
        self.by_score[self.n] = NONE
        self.stage += 1
        while following != NONE:
            i, following = following, self.nodes[following].next
            self.enqueue(i, self.nodes[i].degree, 0)

    cdef int copy_lists(
        self, const int64_t* starts, const int* neighbours, const flag* first, const flag* dense
    ) except -1:
        cdef int i, j
        cdef int64_t at
        cdef Node* node
        for i in range(self.n):
            node = &self.nodes[i]
            if dense[i]:
                node.kind = GONE
                continue
            node.start = self.used
            for at in range(starts[i], starts[i + 1]):
                j = neighbours[at]
                if first[i] and first[j]:
                    raise ValueError(f"nodes {i} and {j} are adjacent, so cannot both be first")
                if dense[j]:
                    node.hidden += 1
                else:
                    self.append(node, j, first[j])
            self.used += node.length
            node.degree = node.length
            node.kind = ELEMENT if first[i] else VARIABLE
            node.weight = not first[i]
            self.remaining += node.weight
        return 0

    cdef int initial_degree(self, Node* node) noexcept nogil:
        cdef int at
        cdef int* entries = self.list_of(node)
        cdef int64_t degree = node.length - node.elements
        for at in range(node.elements):
            degree += self.nodes[entries[at]].degree - 1
            node.hidden = max(node.hidden, self.nodes[entries[at]].hidden)
        return min(degree, self.remaining - 1)

    cdef void eliminate(self, int p) noexcept nogil:
        cdef Node* pivot = &self.nodes[p]
        self.dequeue(pivot)
        if pivot.missed:
            self.refresh(pivot)
        self.emit(p, pivot.weight)
        self.form_element(p)
        if self.measure_elements(pivot):
            self.remeasure_small_elements(pivot)
        self.update_variables(p)
        self.merge_twins(pivot)
        self.requeue_variables(pivot)
        self.clock += self.n + 1

    cdef void emit(self, int i, int weight) noexcept nogil:
        """Put the nodes that variable `i` stands for next in the order."""
        cdef int at
        self.nodes[i].weight = 0
        for at in range(self.ordered, self.ordered + weight):
            ints(self.order)[at] = i
            i = self.twin[i]
        self.ordered += weight
        self.remaining -= weight

    cdef void form_element(self, int p) noexcept nogil:
        """Replace the pivot's list by all variables it reaches, and absorb its elements."""
        cdef Node* pivot = &self.nodes[p]
        cdef Node* element
        cdef int at
        cdef int count = pivot.length
        cdef int elements = pivot.elements
        if elements and self.used + self.remaining > self.capacity:
            self.compact()
        cdef int* entries = self.list_of(pivot)
        if elements:  # otherwise the list only shrinks, and can stay where it is
            pivot.start = self.used
        pivot.kind = ELEMENT
        pivot.length = 0
        pivot.degree = 0
        for at in range(elements):
            element = &self.nodes[entries[at]]
            if element.kind == ELEMENT:
                self.collect(pivot, self.list_of(element), element.length)
                absorb(element, p)
        self.collect(pivot, entries + elements, count - elements)
        if elements:
            self.used += pivot.length

    cdef inline void collect(self, Node* pivot, const int* entries, int count) noexcept nogil:
        """Add to the pivot's element those of the variables that it lacks."""
        cdef int* members = self.list_of(pivot)
        cdef Node* node
        cdef int at
        for at in range(count):
            node = &self.nodes[entries[at]]
            if node.weight > 0:
                members[pivot.length] = entries[at]
                pivot.length += 1
                pivot.degree += node.weight
                node.weight = -node.weight
                self.dequeue(node)

    cdef bint measure_elements(self, Node* pivot) noexcept nogil:
        """Stamp each nearby element with its weight outside the pivot's.

        Returns whether any variable was left stale, which makes those weights too large.
        """
        cdef int* members = self.list_of(pivot)
        cdef int* entries
        cdef Node* node
        cdef Node* element
        cdef int member, at
        cdef int64_t clock = self.clock
        cdef bint skipped = False
        for member in range(pivot.length):
            node = &self.nodes[members[member]]
            if can_wait(node):
                node.missed += 1
                skipped = True
                continue
            if node.missed:
                self.refresh(node)
            entries = self.list_of(node)
            for at in range(node.elements):
                element = &self.nodes[entries[at]]
                if element.stamp < clock:
                    element.stamp = clock + element.degree
                element.stamp += node.weight
            self.visits += MEMBER_VISITS + 3 * node.length
        return skipped

    cdef void remeasure_small_elements(self, Node* pivot) noexcept nogil:
        """Correct the stamps from the elements' own lists, where that is cheap."""
        cdef int* members = self.list_of(pivot)
        cdef int* entries
        cdef Node* node
        cdef Node* element
        cdef int member, at, longest = min(2 * pivot.length + SCAN_PER_VISIT, LONGEST_REMEASURED)
        self.search += 1
        for member in range(pivot.length):
            node = &self.nodes[members[member]]
            if node.missed:
                continue
            entries = self.list_of(node)
            for at in range(node.elements):
                element = &self.nodes[entries[at]]
                if element.length <= longest and self.meet(entries[at]):
                    element.stamp = self.clock + self.weight_outside(element)
                    self.visits += element.length

    cdef inline int weight_outside(self, Node* element) noexcept nogil:
        cdef int* entries = self.list_of(element)
        cdef int at
        cdef int weight = 0
        for at in range(element.length):
            weight += max(self.nodes[entries[at]].weight, 0)
        return weight

    cdef void update_variables(self, int p) noexcept nogil:
        """Rewrite the lists of the pivot's variables; eliminate those it alone is adjacent to."""
        cdef Node* pivot = &self.nodes[p]
        cdef int* members = self.list_of(pivot)
        cdef Node* node
        cdef int member
        cdef int64_t outside
        for member in range(pivot.length):
            node = &self.nodes[members[member]]
            node.hidden = max(node.hidden, pivot.hidden)
            if node.missed:
                continue
            outside = self.prune(node, p)
            if outside == 0 and node.hidden == pivot.hidden:
                pivot.degree += node.weight
                self.emit(members[member], -node.weight)
                discard(node)
            else:
                node.degree = min(node.degree, outside)
                self.put_first(node, p)

    cdef inline int64_t prune(self, Node* node, int p) noexcept nogil:
        """Drop what element `p` covers, hash the rest, and return a bound on its weight."""
        cdef int* entries = self.list_of(node)
        cdef Node* other
        cdef int at, j
        cdef int kept = 0
        cdef int elements = node.elements
        cdef unsigned int checksum = node.hidden
        cdef int64_t outside = 0
        for at in range(elements):
            j = entries[at]
            other = &self.nodes[j]
            if other.kind != ELEMENT or j == p:
                continue
            if other.stamp == self.clock:
                absorb(other, p)
                continue
            outside += other.stamp - self.clock
            checksum += j
            entries[kept] = j
            kept += 1
        node.elements = kept
        for at in range(elements, node.length):
            j = entries[at]
            if self.nodes[j].weight > 0:
                outside += self.nodes[j].weight
                checksum += j
                entries[kept] = j
                kept += 1
        node.length = kept
        node.previous = <int> checksum
        return outside

    cdef void merge_twins(self, Node* pivot) noexcept nogil:
        """Merge those of the pivot's variables whose lists are equal."""
        cdef int* members = self.list_of(pivot)
        cdef Node* node
        cdef int member, i, bucket
        cdef int64_t buckets = min(2 * <int64_t> pivot.length, self.n)
        if pivot.length < 2:
            return
        for member in range(pivot.length - 1, -1, -1):
            i = members[member]
            node = &self.nodes[i]
            if node.weight == 0 or node.missed:
                continue
            bucket = bucket_of(node.previous, buckets)
            if not self.merge_into_twin(i, self.by_hash[bucket]):
                node.next = self.by_hash[bucket]
                self.by_hash[bucket] = i
        for bucket in range(buckets):
            self.by_hash[bucket] = NONE

    cdef inline bint merge_into_twin(self, int i, int candidate) noexcept nogil:
        """Merge `i` into a twin in the hash bucket that starts at `candidate`, if there is one."""
        cdef Node* node = &self.nodes[i]
        cdef Node* other
        while candidate != NONE:
            other = &self.nodes[candidate]
            if other.previous == node.previous and self.have_equal_lists(node, other):
                other.weight += node.weight
                other.degree = min(other.degree, node.degree)
                other.stage = min(other.stage, node.stage)
                self.twin[i], self.twin[candidate] = self.twin[candidate], self.twin[i]
                discard(node)
                return True
            candidate = other.next
        return False

    cdef bint have_equal_lists(self, Node* node, Node* other) noexcept nogil:
        cdef int at
        if node.length != other.length or node.hidden != other.hidden:
            return False
        self.search += 1
        for at in range(node.length):
            self.seen[self.pool[node.start + at]] = self.search
        for at in range(other.length):
            if self.seen[self.pool[other.start + at]] != self.search:
                return False
        return True

    cdef void requeue_variables(self, Node* pivot) noexcept nogil:
        """Complete the degrees of the pivot's variables, and drop those that are gone."""
        cdef int* members = self.list_of(pivot)
        cdef Node* node
        cdef int member, i
        cdef int kept = 0
        cdef int64_t degree
        for member in range(pivot.length):
            i = members[member]
            node = &self.nodes[i]
            if node.weight == 0:
                continue
            node.weight = -node.weight
            degree = pivot.degree - node.weight
            degree = max(degree, node.degree) if node.missed else degree + node.degree
            self.enqueue(i, min(degree, self.remaining - node.weight), pivot.degree - node.weight)
            members[kept] = i
            kept += 1
        pivot.length = kept

    cdef void refresh(self, Node* node) noexcept nogil:
        """Replace the entries of a stale list by what they have become."""
        cdef int* entries = self.list_of(node)
        cdef int at, j
        cdef int count = node.length
        self.search += 1
        node.length = 0
        node.elements = 0
        node.missed = 0
        node.degree = self.n  # the old bound has lapsed
        for at in range(count):
            j = self.successor(entries[at])
            if self.nodes[j].kind != GONE and self.meet(j):
                self.append(node, j, self.nodes[j].kind == ELEMENT)

    cdef inline int successor(self, int j) noexcept nogil:
        """The live element that contains `j` if that was absorbed, and otherwise `j`."""
        cdef int last = j
        cdef Node* node
        while self.nodes[last].kind == ABSORBED:
            last = self.nodes[last].next
        while j != last:
            node = &self.nodes[j]
            j = node.next
            node.next = last
        return last

    cdef inline bint meet(self, int j) noexcept nogil:
        """Whether the current search meets `j` for the first time."""
        if self.seen[j] == self.search:
            return False
        self.seen[j] = self.search
        return True

    cdef inline int* list_of(self, Node* node) noexcept nogil:
        return self.pool + node.start

    cdef inline void append(self, Node* node, int j, bint is_element) noexcept nogil:
        cdef int* entries = self.list_of(node)
        entries[node.length] = j
        if is_element:
            entries[node.length] = entries[node.elements]
            entries[node.elements] = j
            node.elements += 1
        node.length += 1

    cdef inline void put_first(self, Node* node, int p) noexcept nogil:
        """Add element `p`. There is room: the entry that led to the pivot has been pruned."""
        cdef int* entries = self.list_of(node)
        self.append(node, p, True)
        entries[node.elements - 1] = entries[0]
        entries[0] = p

    cdef inline void enqueue(self, int i, int degree, int joined) noexcept nogil:
        """`joined` of the variable's neighbours are known to form a clique."""
        cdef Node* node = &self.nodes[i]
        node.degree = degree
        node.score = degree + node.hidden
        if node.stage > self.stage:
            node.score = self.n
        elif self.by_fill:
            node.score = fill_score(node.score, min(joined, degree) + node.hidden, node.weight)
        node.previous = NONE
        node.next = self.by_score[node.score]
        if node.next != NONE:
            self.nodes[node.next].previous = i
        self.by_score[node.score] = i
        self.least_score = min(self.least_score, node.score)

    cdef inline void dequeue(self, Node* node) noexcept nogil:
        if node.next != NONE:
            self.nodes[node.next].previous = node.previous
        if node.previous != NONE:
            self.nodes[node.previous].next = node.next
        else:
            self.by_score[node.score] = node.next

    cdef void compact(self) noexcept nogil:
        """Close the gaps in the pool."""
        cdef int* pool = self.pool
        cdef Node* node
        cdef int i, at
        cdef int64_t source = 0
        cdef int64_t end = self.used
        # Each list's head is swapped for a negative tag that names its owner.
        for i in range(self.n):
            node = &self.nodes[i]
            if node.length > 0:
                at = pool[node.start]
                pool[node.start] = ~i
                node.start = at
        self.used = 0
        while source < end:
            if pool[source] >= 0:
                source += 1
                continue
            node = &self.nodes[~pool[source]]
            pool[source] = node.start
            node.start = self.used
            for at in range(node.length):
                pool[node.start + at] = pool[source + at]
            source += node.length
            self.used += node.length


def dense_rows(graph, ndarray first):
    """Those that are not `first`, from the shortest to the longest."""
    cdef const int64_t* starts = longs(graph.starts)
    cdef int i, n = length(first)
    cdef double least = DENSE_ROW * sqrt(n)
    found = [
        (starts[i + 1] - starts[i], i)
        for i in range(n)
        if starts[i + 1] - starts[i] > least and not flags(first)[i]
    ]
    return as_ints([node for _, node in sorted(found)]) if found else new_ints(0)


cdef inline bint can_wait(Node* node) noexcept nogil:
    """Whether a variable's list is long enough to stay stale for another visit."""
    return node.length > LONG_LIST and node.length // SCAN_PER_VISIT > node.missed


cdef inline int fill_score(double degree, double joined, double weight) noexcept nogil:
    """Grows with the fill of an elimination, shared among its nodes. At most the degree."""
    return <int> sqrt((degree * degree - CLIQUE_DISCOUNT * joined * joined) / sqrt(weight))


cdef inline int bucket_of(unsigned int checksum, int64_t buckets) noexcept nogil:
    """Multiplicative hashing, which needs no division."""
    return <unsigned int> (checksum * 2654435769U) * buckets >> 32


cdef inline void absorb(Node* element, int p) noexcept nogil:
    element.kind = ABSORBED
    element.next = p
    element.length = 0


cdef inline void discard(Node* variable) noexcept nogil:
    variable.kind = GONE
    variable.weight = 0
    variable.length = 0
