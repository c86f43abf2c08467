"""Sweeps over a straight-line program, in doubles or in Python's numbers of any precision.

The `inputs` are the values of its variables and then of its constants.
"""

import numpy as np

ctypedef fused Number:
    double
    object

cdef enum:  # as in `tracing`
    SUM, DIFFERENCE, PRODUCT


def along(const int[:, ::1] steps, Number[::1] inputs, Number[::1] direction):
    """The coefficients of `t -> p(x + t direction)`, from the constant up."""
    cdef Py_ssize_t i, j, k, a, b, out, first = inputs.shape[0], count = first + steps.shape[0]
    cdef Py_ssize_t[::1] at = np.zeros(count + 1, np.intp)  # where each node's coefficients begin
    for k in range(first):
        at[k + 1] = at[k] + 1 + (k < direction.shape[0])
    for k in range(first, count):
        a, b = steps[k - first, 1], steps[k - first, 2]
        i, j = at[a + 1] - at[a], at[b + 1] - at[b]
        at[k + 1] = at[k] + (i + j - 1 if steps[k - first, 0] == PRODUCT else max(i, j))
    array = np.zeros(at[count], float if Number is double else object)
    cdef Number[::1] series = array
    for k in range(first):
        series[at[k]] = inputs[k]
        if k < direction.shape[0]:
            series[at[k] + 1] = direction[k]
    for k in range(first, count):
        a, b = steps[k - first, 1], steps[k - first, 2]
        if steps[k - first, 0] == PRODUCT:
            for j in range(at[b], at[b + 1]):
                out = at[k] + j - at[b] - at[a]
                for i in range(at[a], at[a + 1]):
                    series[out + i] = series[out + i] + series[i] * series[j]
            continue
        for i in range(at[a + 1] - at[a]):
            series[at[k] + i] = series[at[a] + i]
        for j in range(at[b + 1] - at[b]):
            if steps[k - first, 0] == SUM:
                series[at[k] + j] = series[at[k] + j] + series[at[b] + j]
            else:
                series[at[k] + j] = series[at[k] + j] - series[at[b] + j]
    return array[at[count - 1]:]


def derivatives(const int[:, ::1] steps, Number[::1] inputs, Py_ssize_t size):
    """The value, the gradient and the Hessian, by the reverse mode.

    A row has a node's value and then its gradient. Going back, a row of `pulls` has the result's
    slope in that node, and then the gradient of that slope.
    """
    cdef Py_ssize_t k, a, b, first = inputs.shape[0], count = first + steps.shape[0]
    arrays = np.zeros((2, count, size + 1), float if Number is double else object)
    cdef Number[:, ::1] rows = arrays[0], pulls = arrays[1]
    cdef Py_ssize_t[::1] ends = np.ones(count, np.intp)  # of each row, beyond which it is zero
    cdef Py_ssize_t i, whole = size + 1
    cdef Number factor
    for k in range(first):
        rows[k, 0] = inputs[k]
    for k in range(size):
        rows[k, k + 1], ends[k] = 1, k + 2
    for k in range(first, count):
        a, b = steps[k - first, 1], steps[k - first, 2]
        ends[k] = max(ends[a], ends[b])
        if steps[k - first, 0] == PRODUCT:
            factor = rows[b, 0]
            add_multiple(rows, k, factor, rows, a, 0, ends[a])
            factor = rows[a, 0]
            add_multiple(rows, k, factor, rows, b, 1, ends[b])
        else:
            add(rows, k, a, ends[a], False)
            add(rows, k, b, ends[b], steps[k - first, 0] == DIFFERENCE)
    pulls[count - 1, 0] = 1
    for k in range(count - 1, first - 1, -1):
        for i in range(1, 3):
            a, b = steps[k - first, i], steps[k - first, 3 - i]
            if size <= a < first:  # a constant
                continue
            if steps[k - first, 0] == PRODUCT:
                factor = rows[b, 0]
                add_multiple(pulls, a, factor, pulls, k, 0, whole)
                factor = pulls[k, 0]
                add_multiple(pulls, a, factor, rows, b, 1, ends[b])
            else:
                add(pulls, a, k, whole, i == 2 and steps[k - first, 0] == DIFFERENCE)
    return rows[count - 1, 0], arrays[1, :size, 0], arrays[1, :size, 1:]


def factor(Number[::1] shadow, Number[:, ::1] bend, Py_ssize_t pivot):
    """Replace `bend` by U, where `U' diag(U)^-1 U = T'(shadow shadow' + bend) T`. False if that
    is not positive definite. Below the diagonal is scratch.

    T clears the shadow's entries but the `pivot`. Near the boundary its square would swamp the
    rest, and in this way adds to one entry only.
    """
    cdef Py_ssize_t i, j, n = shadow.shape[0]
    cdef Number multiple
    for _ in range(2):
        for i in range(n):
            if i != pivot:
                multiple = -shadow[i] / shadow[pivot]
                add_multiple(bend, i, multiple, bend, pivot, 0, n)
        for i in range(n):
            for j in range(i):
                bend[i, j], bend[j, i] = bend[j, i], bend[i, j]
    bend[pivot, pivot] = bend[pivot, pivot] + shadow[pivot] * shadow[pivot]
    for j in range(n):
        if not bend[j, j] > 0:
            return False
        for i in range(j + 1, n):
            multiple = -bend[j, i] / bend[j, j]
            add_multiple(bend, i, multiple, bend, j, i, n)
    return True


cdef inline int add_multiple(
    Number[:, ::1] to, Py_ssize_t row, Number factor, Number[:, ::1] source, Py_ssize_t other,
    Py_ssize_t first, Py_ssize_t end,
) except -1:
    cdef Py_ssize_t i
    for i in range(first, end):
        if Number is double or source[other, i]:
            to[row, i] = to[row, i] + factor * source[other, i]
    return 0


cdef inline int add(
    Number[:, ::1] rows, Py_ssize_t row, Py_ssize_t other, Py_ssize_t end, bint negated
) except -1:
    cdef Py_ssize_t i
    for i in range(end):
        if Number is double or rows[other, i]:
            rows[row, i] = rows[row, i] + (-rows[other, i] if negated else rows[other, i])
    return 0
