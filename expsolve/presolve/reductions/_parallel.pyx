"""Rows that are multiples of each other."""

from libc.math cimport fabs, isfinite
from libc.stdint cimport uint64_t

from ._limits cimport pass_limits
from ._matrix cimport COLUMN, NONE, ROW, Entry, Line, Matrix, rounded
from ._model cimport Model


cdef int merge_parallel_rows(Model model) except -1 nogil:
    """Each row is compared with the first of equal fingerprint, found in a hash table."""
    cdef int i, candidates = 0
    for i in range(model.matrix.rows):
        candidates += may_be_parallel(model, i)
    if candidates < 2:
        return 0
    cdef Py_ssize_t slot, slots = 2 * <Py_ssize_t>candidates
    cdef int* table = model.memory.ints(slots, NONE)
    cdef uint64_t* fingerprints = <uint64_t*>model.memory.longs(slots)
    cdef double* scattered = model.memory.reals(model.matrix.end)
    cdef uint64_t fingerprint
    cdef double factor
    for i in range(model.matrix.rows):
        if not may_be_parallel(model, i):
            continue
        fingerprint = fingerprint_of(model.matrix, i)
        slot = fingerprint % slots
        while table[slot] != NONE and fingerprints[slot] != fingerprint:
            slot = (slot + 1) % slots
        if table[slot] == NONE:
            table[slot], fingerprints[slot] = i, fingerprint
            continue
        factor = ratio_of_rows(model.matrix, i, table[slot], scattered)
        if factor != 0 and pass_limits(model, i, model.lines[i].limit, table[slot], factor):
            model.drop(i)
    return 0


cdef inline bint may_be_parallel(Model model, int i) noexcept nogil:
    cdef Line* row = model.lines + i
    return row.cone == NONE and row.count > 1


cdef uint64_t fingerprint_of(Matrix matrix, int i) noexcept nogil:
    """A hash that depends neither on the order of a row's entries nor on its scale."""
    cdef Entry* entry = matrix.first(i)
    cdef uint64_t mixed, total = 0
    cdef double weighted = 0, size = 0
    while entry:
        mixed = (entry.line[COLUMN] + 1) * <uint64_t>0x9E3779B97F4A7C15ULL
        mixed = (mixed ^ (mixed >> 32)) * <uint64_t>0x9E3779B97F4A7C15ULL
        total += mixed ^ (mixed >> 32)
        weighted += entry.value * <int>(mixed >> 36)
        size += fabs(entry.value)
        entry = matrix.after(entry, ROW)
    return total + <uint64_t>(fabs(weighted / size) + 0.5) if isfinite(weighted) else total


cdef double ratio_of_rows(Matrix matrix, int i, int k, double* scattered) noexcept nogil:
    """Row i over row k, or 0 if they are not parallel. `scattered` is zero before and after."""
    cdef Entry* entry = matrix.first(k)
    cdef double ratio, factor
    if matrix.lines[i].count != matrix.lines[k].count:
        return 0
    scatter(matrix, i, scattered, 1)
    factor = scattered[entry.line[COLUMN]] / entry.value
    while entry and factor != 0:
        ratio = scattered[entry.line[COLUMN]] / entry.value
        if rounded(ratio - factor, fabs(factor)) != 0:
            factor = 0
        entry = matrix.after(entry, ROW)
    scatter(matrix, i, scattered, 0)
    return factor


cdef void scatter(Matrix matrix, int i, double* dense, double multiple) noexcept nogil:
    cdef Entry* entry = matrix.first(i)
    while entry:
        dense[entry.line[COLUMN]] = multiple * entry.value
        entry = matrix.after(entry, ROW)
