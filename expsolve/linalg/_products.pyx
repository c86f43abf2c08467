"""Products of a sparse matrix with vectors."""

from ..base._team cimport end_of, first_of, parts_for, share, spare_zeros

cdef double ROW_COST = 3  # in entries


cdef struct Job:
    Rows matrix
    double weight
    const double* x
    double* by_rows
    const double* y
    double* by_columns
    double* apart  # where each thread but the first sums its columns


cdef void add_products(
    Rows matrix, double weight, const double* x, double* by_rows, const double* y,
    double* by_columns,
) noexcept nogil:
    """by_rows += weight * M x and by_columns += weight * M'y, in one pass. x or y may be NULL."""
    cdef Job job = Job(matrix, weight, x, by_rows, y, by_columns, NULL)
    cdef double work = matrix.starts[matrix.count] + ROW_COST * matrix.count
    cdef int parts = parts_for(work)
    if parts > 1 and y:
        parts = <int>min(<double>parts, 1 + work / (1 + 2 * matrix.columns))
        job.apart = spare_zeros(<Py_ssize_t>(parts - 1) * matrix.columns)
        parts = parts if job.apart else 1
    share(multiply_rows, &job, parts)
    if parts > 1 and y:
        share(gather_columns, &job, parts)


cdef int first_row_of(Part part, const int* starts, int count) noexcept nogil:
    """So that the parts have equal work. For the part after the last it is `count`."""
    cdef double wanted = (starts[count] - starts[0] + ROW_COST * count) * part.number / part.count
    cdef int middle, low = 0 if part.number < part.count else count
    cdef int high = count if part.number else 0
    while low < high:
        middle = low + (high - low) // 2
        if starts[middle] - starts[0] + ROW_COST * middle < wanted:
            low = middle + 1
        else:
            high = middle
    return low


cdef void multiply_rows(void* argument, Part part) noexcept nogil:
    cdef Job job = (<Job*>argument)[0]
    cdef Rows M = job.matrix
    cdef int i, p, first = first_row_of(part, M.starts, M.count)
    cdef int end = first_row_of(Part(part.number + 1, part.count), M.starts, M.count)
    cdef double* sums = job.by_columns
    cdef double total, entry
    if part.number and job.y:
        sums = job.apart + <Py_ssize_t>(part.number - 1) * M.columns
    if job.x and job.y:
        for i in range(first, end):
            total, entry = 0, job.weight * job.y[i]
            for p in range(M.starts[i], M.starts[i + 1]):
                total += M.values[p] * job.x[M.at[p]]
                sums[M.at[p]] += M.values[p] * entry
            job.by_rows[i] += job.weight * total
    elif job.x:
        for i in range(first, end):
            total = 0
            for p in range(M.starts[i], M.starts[i + 1]):
                total += M.values[p] * job.x[M.at[p]]
            job.by_rows[i] += job.weight * total
    elif job.y:
        for i in range(first, end):
            entry = job.weight * job.y[i]
            for p in range(M.starts[i], M.starts[i + 1]):
                sums[M.at[p]] += M.values[p] * entry


cdef void gather_columns(void* argument, Part part) noexcept nogil:
    cdef Job job = (<Job*>argument)[0]
    cdef Py_ssize_t j, k, n = job.matrix.columns
    cdef double* sums
    for k in range(part.count - 1):
        sums = job.apart + k * n
        for j in range(first_of(part, n), end_of(part, n)):
            job.by_columns[j], sums[j] = job.by_columns[j] + sums[j], 0
