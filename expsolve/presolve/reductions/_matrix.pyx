"""A sparse matrix that can be edited. Rows and columns are both lines, numbered rows first."""

cimport cython
from cpython.mem cimport PyMem_RawFree, PyMem_RawRealloc
from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.string cimport memset


cdef void* resized(void* memory, size_t size) except NULL nogil:
    memory = PyMem_RawRealloc(memory, size)
    if memory == NULL:
        with gil:
            raise MemoryError
    return memory


@cython.final
cdef class Matrix:
    """Each line is a doubly linked list. A removed entry keeps its fields, so loops can go on."""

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
        PyMem_RawFree(self.lines)
        PyMem_RawFree(self.entries)

    cdef void remove_line(self, int k) noexcept nogil:
        while self.lines[k].count:
            self.remove(self.first(k))
        self.lines[k].removed = True

    cdef Entry* find(self, int i, int j) noexcept nogil:
        cdef int way = ROW if self.lines[i].count <= self.lines[j].count else COLUMN
        cdef Entry* entry = self.first(i if way == ROW else j)
        while entry and (entry.line[ROW] != i or entry.line[COLUMN] != j):
            self.work += 1
            entry = self.after(entry, way)
        return entry

    cdef double largest_in_row(self, int i) noexcept nogil:
        cdef double largest = 0
        cdef Entry* entry = self.first(i)
        while entry:
            largest = max(largest, fabs(entry.value))
            entry = self.after(entry, ROW)
        return largest

    cdef int64_t fill_of(self, Entry* pivot) noexcept nogil:
        """The most entries that `clear_column` can add."""
        cdef int64_t others = self.lines[pivot.line[ROW]].count - 1
        return others * (self.lines[pivot.line[COLUMN]].count - 1)

    cdef bint has_room_for(self, Entry* pivot) noexcept nogil:
        return self.fill_of(pivot) <= self.capacity - self.used

    cdef void clear_column(self, Entry* pivot) noexcept nogil:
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

    cdef void add_rest_of_row(self, Entry* pivot, double factor, int target) noexcept nogil:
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
