cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t


cdef enum:
    NONE = -1

cdef enum:  # the two lists that an entry is in
    ROW, COLUMN

cdef enum:  # the two limits of a line
    LOWER, UPPER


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


cdef void* resized(void* memory, size_t size) except NULL nogil


cdef inline double rounded(double total, double size) noexcept nogil:
    cdef double rounding = 1e-13  # a sum this small beside its terms is zero
    return 0 if fabs(total) <= rounding * size < INFINITY else total


cdef inline void add_to_constant(Line* line, double amount, double size) noexcept nogil:
    """`size` is that of the terms behind the amount."""
    cdef double most_cancellation = 1e3  # that a number passes on to the tolerances of others
    line.size += min(size, most_cancellation * fabs(amount))
    line.constant = rounded(line.constant + amount, line.size)


@cython.final
cdef class Matrix:
    cdef Line* lines
    cdef Entry* entries
    cdef int rows, end  # the columns are the lines from `rows` to `end`
    cdef int used, capacity
    cdef int64_t work  # entries visited, for the budgets

    cdef void remove_line(self, int k) noexcept nogil
    cdef Entry* find(self, int i, int j) noexcept nogil
    cdef double largest_in_row(self, int i) noexcept nogil
    cdef int64_t fill_of(self, Entry* pivot) noexcept nogil
    cdef bint has_room_for(self, Entry* pivot) noexcept nogil
    cdef void clear_column(self, Entry* pivot) noexcept nogil
    cdef void add_rest_of_row(self, Entry* pivot, double factor, int target) noexcept nogil

    cdef inline Entry* first(self, int k) noexcept nogil:
        return self.at(self.lines[k].first)

    cdef inline Entry* after(self, Entry* entry, int way) noexcept nogil:
        return self.at(entry.next[way])

    cdef inline Entry* other_of_two(self, Entry* entry, int way) noexcept nogil:
        return self.at(max(entry.next[way], entry.previous[way]))

    cdef inline Entry* at(self, int place) noexcept nogil:
        return NULL if place == NONE else self.entries + place

    cdef inline void insert(self, int i, int j, double value) noexcept nogil:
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

    cdef inline void remove(self, Entry* entry) noexcept nogil:
        cdef int way
        for way in range(2):
            if entry.previous[way] == NONE:
                self.lines[entry.line[way]].first = entry.next[way]
            else:
                self.entries[entry.previous[way]].next[way] = entry.next[way]
            if entry.next[way] != NONE:
                self.entries[entry.next[way]].previous[way] = entry.previous[way]
            self.lines[entry.line[way]].count -= 1


cdef inline bint is_equation(Line* row) noexcept nogil:
    return not row.removed and row.limit[LOWER] == row.limit[UPPER]


cdef inline int count_limits(Line* line) noexcept nogil:
    return (line.limit[LOWER] > -INFINITY) + (line.limit[UPPER] < INFINITY)


cdef inline int side_of(int side, double factor) noexcept nogil:
    """The side that this one becomes when a line is multiplied by the factor."""
    return side if factor > 0 else 1 - side


cdef inline double outward(int side) noexcept nogil:
    return 1 if side == UPPER else -1


cdef inline void equate_to_zero(Line* row) noexcept nogil:
    """Move an equation's right-hand side into its constant."""
    add_to_constant(row, -row.limit[LOWER], fabs(row.limit[LOWER]))
    row.limit[LOWER] = row.limit[UPPER] = 0


cdef inline bint is_zero(Line* row) noexcept nogil:
    return row.count == 0 and row.constant == 0
