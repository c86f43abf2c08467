"""The matrix that passes from a problem to its result. SciPy's takes longer to make than a small
problem takes to solve.
"""

cimport cython
from libc.limits cimport INT_MAX
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy, memset

from ..base._arrays cimport (
    Arena, as_ints, as_longs, as_reals, ints, length, longs, new_ints, new_reals, reals,
)
from ._products cimport add_products

from ..base.resources import TooLargeError

TOO_MANY = "a sparse matrix would have more than 2**31 entries"


@cython.final
cdef class Sparse:
    """A matrix by rows, whose pattern is fixed and whose `data` may be changed in place."""

    def __init__(self, indptr, indices, data, int columns):
        if len(indices) > INT_MAX:
            raise TooLargeError(TOO_MANY)
        cdef ndarray starts = as_ints(indptr), at = as_ints(indices), values = as_reals(data)
        if not (length(starts) and 0 <= ints(starts)[length(starts) - 1] <= length(at)):
            raise ValueError("the rows of a sparse matrix have more entries than it has")
        if length(at) != length(values):
            raise ValueError("a sparse matrix needs one value for each index")
        self.hold(starts, at, values, columns)

    cdef void hold(self, ndarray indptr, ndarray indices, ndarray data, int columns) noexcept:
        self.indptr, self.indices, self.data = indptr, indices, data
        self.starts, self.at, self.values = ints(indptr), ints(indices), reals(data)
        self.rows, self.columns = length(indptr) - 1, columns
        self.nnz = self.starts[self.rows]

    @staticmethod
    def of(matrix):
        """A view of a SciPy matrix that is stored by rows."""
        return Sparse(matrix.indptr, matrix.indices, matrix.data, matrix.shape[1])

    def scipy(self):
        """A view for SciPy, for the steps that few problems need."""
        from scipy.sparse import csr_array

        return csr_array((self.data, self.indices, self.indptr), self.shape)

    @property
    def shape(self):
        return self.rows, self.columns

    cpdef Sparse with_data(self, data):
        cdef Sparse other = Sparse.__new__(Sparse)
        cdef ndarray values = as_reals(data)
        if length(values) != length(self.data):
            raise ValueError("a sparse matrix needs one value for each index")
        other.hold(self.indptr, self.indices, values, self.columns)
        return other

    def has_pattern_of(self, Sparse other not None):
        return (
            (self.rows, self.columns, self.nnz) == (other.rows, other.columns, other.nnz)
            and memcmp(self.starts, other.starts, self.rows * sizeof(int)) == 0
            and memcmp(self.at, other.at, self.nnz * sizeof(int)) == 0
        )

    cpdef Sparse transposed(self):
        """Its rows are sorted."""
        cdef ndarray indptr = new_ints(self.columns + 1)
        cdef int* starts = ints(indptr)
        cdef int i, j, p
        for p in range(self.nnz):
            starts[self.at[p] + 1] += 1
        for j in range(self.columns):
            starts[j + 1] += starts[j]
        cdef Sparse other = blank_matrix(indptr, self.rows)
        cdef Arena memory = Arena()
        cdef int* ends = <int*>memcpy(memory.ints(other.rows), starts, other.rows * sizeof(int))
        for i in range(self.rows):
            for p in range(self.starts[i], self.starts[i + 1]):
                j = self.at[p]
                other.at[ends[j]], other.values[ends[j]] = i, self.values[p]
                ends[j] += 1
        return other

    def take(self, rows):
        """These rows, by their numbers."""
        cdef ndarray chosen = as_longs(rows), indptr = new_ints(length(chosen) + 1)
        cdef int64_t i, total = 0
        cdef Py_ssize_t k
        for k in range(length(chosen)):
            i = longs(chosen)[k]
            if not 0 <= i < self.rows:
                raise IndexError(f"there is no row {i}")
            total += self.count(i)
            ints(indptr)[k + 1] = total if total <= INT_MAX else -1
        cdef Sparse other = blank_matrix(indptr, self.columns)
        for k in range(other.rows):
            i, total = self.starts[longs(chosen)[k]], other.count(k)
            memcpy(other.at + other.starts[k], self.at + i, total * sizeof(int))
            memcpy(other.values + other.starts[k], self.values + i, total * sizeof(double))
        return other

    def without_zeros(self):
        """Itself, if it stores none."""
        cdef ndarray indptr = new_ints(self.rows + 1)
        cdef int i, p, count = 0
        for i in range(self.rows):
            for p in range(self.starts[i], self.starts[i + 1]):
                count += self.values[p] != 0
            ints(indptr)[i + 1] = count
        if count == self.nnz:
            return self
        cdef Sparse other = blank_matrix(indptr, self.columns)
        count = 0
        for p in range(self.nnz):
            if self.values[p] != 0:
                other.at[count], other.values[count] = self.at[p], self.values[p]
                count += 1
        return other

    def scaled(self, rows, columns):
        """With a factor for each row and for each column."""
        cdef ndarray left = fitting(rows, self.rows), right = fitting(columns, self.columns)
        cdef Sparse other = self.with_data(new_reals(length(self.data)))
        cdef int i, p
        for i in range(self.rows):
            for p in range(self.starts[i], self.starts[i + 1]):
                other.values[p] = self.values[p] * reals(left)[i] * reals(right)[self.at[p]]
        return other

    def diagonal(self):
        cdef ndarray entries = new_reals(self.rows)
        cdef int i, p
        for i in range(self.rows):
            for p in range(self.starts[i], self.starts[i + 1]):
                if self.at[p] == i:
                    reals(entries)[i] = self.values[p]
        return entries

    def times(self, x):
        cdef ndarray vector = fitting(x, self.columns), out = new_reals(self.rows)
        self.add_product(1, reals(vector), reals(out))
        return out

    def transposed_times(self, y):
        cdef ndarray vector = fitting(y, self.rows), out = new_reals(self.columns)
        self.add_transposed_product(1, reals(vector), reals(out))
        return out

    cpdef void multiply(self, ndarray x, ndarray out) noexcept nogil:
        """out = M x"""
        memset(reals(out), 0, self.rows * sizeof(double))
        self.add_product(1, reals(x), reals(out))

    cdef void add_product(self, double weight, const double* x, double* out) noexcept nogil:
        """out += weight * M x"""
        add_products(self.view(), weight, x, out, NULL, NULL)

    cdef void add_transposed_product(
        self, double weight, const double* x, double* out
    ) noexcept nogil:
        """out += weight * M' x"""
        add_products(self.view(), weight, NULL, NULL, x, out)

    cpdef void add_both_products(
        self, ndarray x, ndarray by_rows, ndarray y, ndarray by_columns
    ) noexcept nogil:
        """by_rows += M x and by_columns += M' y, in one pass over M."""
        add_products(self.view(), 1, reals(x), reals(by_rows), reals(y), reals(by_columns))


cdef Sparse blank_matrix(ndarray indptr, int columns):
    """With these starts of its rows, for the caller to fill. A negative end means an overflow."""
    cdef Sparse matrix = Sparse.__new__(Sparse)
    cdef int count = ints(indptr)[length(indptr) - 1]
    if count < 0:
        raise TooLargeError(TOO_MANY)
    matrix.hold(indptr, new_ints(count), new_reals(count), columns)
    return matrix


cdef ndarray fitting(values, Py_ssize_t size):
    cdef ndarray vector = as_reals(values)
    if length(vector) != size:
        raise ValueError(f"expected a vector of length {size}, not {length(vector)}")
    return vector
