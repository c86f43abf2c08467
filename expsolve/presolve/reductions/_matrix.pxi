# A sparse matrix that can be edited. Rows and columns are both lines, numbered rows first.

cdef enum:
    NONE = -1

cdef enum:  # the two lists that an entry is in
    ROW, COLUMN

cdef enum:  # the two limits of a line
    LOWER, UPPER

cdef double ROUNDING = 1e-13  # a sum this small beside its terms is zero
cdef double MOST_CANCELLATION = 1e3  # that a number passes on to the tolerances of others


cdef struct Entry:
    double value
    int line[2]
    int next[2]
    int previous[2]


cdef struct Line:
    double limit[2]
    double constant  # a row's entry of b, or a column's cost
    double size  # of the terms that were summed into the constant
    int first, count  # its entries
    int cone  # of a row
    int sign_row[2]  # of a column: rows of cones that hold nothing else, and so limit it
    char removed, queued
    char nonnegative  # a row that its cone keeps so
    char in_cone, in_semidefinite, in_quadratic  # where a column occurs


cdef inline double rounded(double total, double size) noexcept:
    return 0 if fabs(total) <= ROUNDING * size < INFINITY else total


cdef inline void add_to_constant(Line* line, double amount, double size) noexcept:
    """`size` is that of the terms behind the amount."""
    line.size += min(size, MOST_CANCELLATION * fabs(amount))
    line.constant = rounded(line.constant + amount, line.size)


cdef void* resized(void* memory, size_t size) except NULL:
    memory = PyMem_Realloc(memory, size)
    if memory == NULL:
        raise MemoryError
    return memory


@cython.final
cdef class Matrix:
    """Each line is a doubly linked list. A removed entry keeps its fields, so loops can go on."""

    cdef Line* lines
    cdef Entry* entries
    cdef int rows, end  # the columns are the lines from `rows` to `end`
    cdef int used, capacity
    cdef int64_t work  # entries visited, for the budgets

    def __cinit__(self, int rows, int columns, int64_t capacity):
        cdef Line empty
        cdef int k
        self.rows, self.end, self.capacity = rows, rows + columns, min(capacity, INT_MAX)
        self.lines = <Line*>resized(NULL, self.end * sizeof(Line))
        self.entries = <Entry*>resized(NULL, self.capacity * sizeof(Entry))
        memset(&empty, 0, sizeof(Line))
        empty.first = empty.cone = empty.sign_row[LOWER] = empty.sign_row[UPPER] = NONE
        empty.limit[LOWER], empty.limit[UPPER] = -INFINITY, INFINITY
        for k in range(self.end):
            self.lines[k] = empty

    def __dealloc__(self):
        PyMem_Free(self.lines)
        PyMem_Free(self.entries)

    cdef inline Entry* first(self, int k) noexcept:
        return self.at(self.lines[k].first)

    cdef inline Entry* after(self, Entry* entry, int way) noexcept:
        return self.at(entry.next[way])

    cdef inline Entry* other_of_two(self, Entry* entry, int way) noexcept:
        return self.at(max(entry.next[way], entry.previous[way]))

    cdef inline Entry* at(self, int place) noexcept:
        return NULL if place == NONE else self.entries + place

    cdef inline void insert(self, int i, int j, double value) noexcept:
        cdef Entry* entry = self.entries + self.used
        cdef Line* line
        cdef int way
        entry.value, entry.line[ROW], entry.line[COLUMN] = value, i, j
        for way in range(2):
            line = self.lines + entry.line[way]
            entry.next[way], entry.previous[way] = line.first, NONE
            if line.first != NONE:
                self.entries[line.first].previous[way] = self.used
            line.first = self.used
            line.count += 1
        self.used += 1

    cdef inline void remove(self, Entry* entry) noexcept:
        cdef int way
        for way in range(2):
            if entry.previous[way] == NONE:
                self.lines[entry.line[way]].first = entry.next[way]
            else:
                self.entries[entry.previous[way]].next[way] = entry.next[way]
            if entry.next[way] != NONE:
                self.entries[entry.next[way]].previous[way] = entry.previous[way]
            self.lines[entry.line[way]].count -= 1

    cdef void remove_line(self, int k) noexcept:
        while self.lines[k].count:
            self.remove(self.first(k))
        self.lines[k].removed = True

    cdef Entry* find(self, int i, int j) noexcept:
        cdef int way = ROW if self.lines[i].count <= self.lines[j].count else COLUMN
        cdef Entry* entry = self.first(i if way == ROW else j)
        while entry and (entry.line[ROW] != i or entry.line[COLUMN] != j):
            self.work += 1
            entry = self.after(entry, way)
        return entry

    cdef double largest_in_row(self, int i) noexcept:
        cdef double largest = 0
        cdef Entry* entry = self.first(i)
        while entry:
            largest = max(largest, fabs(entry.value))
            entry = self.after(entry, ROW)
        return largest

    cdef int64_t fill_of(self, Entry* pivot) noexcept:
        """The most entries that `clear_column` can add."""
        cdef int64_t others = self.lines[pivot.line[ROW]].count - 1
        return others * (self.lines[pivot.line[COLUMN]].count - 1)

    cdef bint has_room_for(self, Entry* pivot) noexcept:
        return self.fill_of(pivot) <= self.capacity - self.used

    cdef void clear_column(self, Entry* pivot) noexcept:
        """Subtract multiples of the pivot's row, which equals zero, from the others."""
        cdef Line* row = self.lines + pivot.line[ROW]
        cdef Entry* entry = self.first(pivot.line[COLUMN])
        cdef double factor
        while entry:
            if entry != pivot:
                factor = -entry.value / pivot.value
                self.remove(entry)
                self.add_rest_of_row(pivot, factor, entry.line[ROW])
                add_to_constant(
                    self.lines + entry.line[ROW], factor * row.constant, fabs(factor) * row.size
                )
            entry = self.after(entry, COLUMN)

    cdef void add_rest_of_row(self, Entry* pivot, double factor, int target) noexcept:
        cdef Entry* entry = self.first(pivot.line[ROW])
        cdef Entry* met
        self.work += self.lines[pivot.line[ROW]].count
        while entry:
            if entry != pivot:
                met = self.find(target, entry.line[COLUMN])
                if not met:
                    self.insert(target, entry.line[COLUMN], factor * entry.value)
                else:
                    met.value = rounded(met.value + factor * entry.value, fabs(met.value))
                    if met.value == 0:
                        self.remove(met)
            entry = self.after(entry, ROW)


cdef inline bint is_equation(Line* row) noexcept:
    return not row.removed and row.limit[LOWER] == row.limit[UPPER]


cdef inline int count_limits(Line* line) noexcept:
    return (line.limit[LOWER] > -INFINITY) + (line.limit[UPPER] < INFINITY)


cdef inline int side_of(int side, double factor) noexcept:
    """The side that this one becomes when a line is multiplied by the factor."""
    return side if factor > 0 else 1 - side


cdef inline double outward(int side) noexcept:
    return 1 if side == UPPER else -1


cdef inline void equate_to_zero(Line* row) noexcept:
    """Move an equation's right-hand side into its constant."""
    add_to_constant(row, -row.limit[LOWER], fabs(row.limit[LOWER]))
    row.limit[LOWER] = row.limit[UPPER] = 0
