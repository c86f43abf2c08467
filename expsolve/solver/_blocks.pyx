"""Sweeps over the triangular blocks of a scaling."""

from libc.math cimport sqrt

from ..linalg._products cimport Sparse


cdef inline void factor_block(
    int d,
    const double* W,
    const int* order,
    int first,
    const int* starts,
    double* L,
    double* inverse,
    double* rows,
) noexcept nogil:
    """L L' = W W' by Gram-Schmidt on the rows of W, taken in `order`; then L's inverse."""
    cdef int i, j, k
    cdef double total, over_length
    cdef double* row
    for i in range(d):
        row = rows + i * d
        for k in range(d):
            row[k] = W[(order[i] - first) * d + k]
        for j in range(i + 1):
            total = 0
            for k in range(d):
                total += row[k] * rows[j * d + k]
            if j < i:
                L[starts[order[i]] + j] = total
                for k in range(d):
                    row[k] -= total * rows[j * d + k]
        L[starts[order[i]] + i] = sqrt(total)
        over_length = 1 / L[starts[order[i]] + i]
        for k in range(d):
            row[k] *= over_length
        inverse[starts[order[i]] + i] = over_length
        for j in range(i):
            total = 0
            for k in range(j, i):
                total += L[starts[order[i]] + k] * inverse[starts[order[k]] + j]
            inverse[starts[order[i]] + j] = -total * over_length


def triangulate(
    const double[::1] factors,
    const int[::1] sizes,
    int first,
    const int[::1] order,
    Sparse L,
    Sparse inverse,
    double[::1] scratch,
):
    """Fill the blocks of L and its inverse from row `first` on. scratch holds one block."""
    cdef Py_ssize_t k, at = 0
    cdef int d
    cdef const int* starts = &L.starts[0]
    cdef double* values = &L.values[0]
    cdef double* inverted = &inverse.values[0]
    cdef double small[9]
    with nogil:
        for k in range(sizes.shape[0]):
            d = sizes[k]
            if d == 1:
                values[starts[first]] = factors[at]
                inverted[starts[first]] = 1 / factors[at]
            elif d == 3:  # a constant size lets the compiler unroll the commonest case
                factor_block(3, &factors[at], &order[first], first, starts, values, inverted, small)
            else:
                factor_block(
                    d, &factors[at], &order[first], first, starts, values, inverted, &scratch[0]
                )
            first += d
            at += d * d


cdef class Folding:
    """Scaled row i feeds `weights[i]` times itself to unknown `nodes[i]` of the reduced system.

    A row that is kept has an unknown of its own, from `columns` on, and the weight 1.
    """

    cdef Sparse inverse
    cdef const int[::1] nodes
    cdef const double[::1] weights
    cdef int columns

    def __init__(self, Sparse inverse, nodes, weights, int columns):
        self.inverse, self.nodes, self.weights, self.columns = inverse, nodes, weights, columns

    def add_diagonal(self, double[::1] diagonal):
        cdef int i
        with nogil:
            for i in range(self.inverse.rows):
                if self.nodes[i] < self.columns:
                    diagonal[self.nodes[i]] += self.weights[i] * self.weights[i]

    def reduce(
        self, const double[::1] e2, const double[::1] e3, double[::1] scaled, double[::1] rhs
    ):
        """scaled = L^-1 (e2 - e3), and add its share to rhs."""
        cdef int i, p
        cdef double total
        cdef const int* starts = &self.inverse.starts[0]
        cdef const int* at = &self.inverse.at[0]
        cdef const double* values = &self.inverse.values[0]
        with nogil:
            for i in range(self.inverse.rows):
                total = 0
                for p in range(starts[i], starts[i + 1]):
                    total += values[p] * (e2[at[p]] - e3[at[p]])
                scaled[i] = total
                rhs[self.nodes[i]] += self.weights[i] * total

    def expand(self, const double[::1] solution, double[::1] scaled):
        """Replace what `reduce` left in scaled by v = L'dz."""
        cdef int i, node
        with nogil:
            for i in range(self.inverse.rows):
                node = self.nodes[i]
                scaled[i] = self.weights[i] * solution[node] - (node < self.columns) * scaled[i]
