"""Sparse LDL' of a quasi-definite matrix, in a fixed order and with pivots of known sign."""

cimport cython
from numpy cimport ndarray

from ..base._arrays cimport as_reals, length, reals
from ._layout cimport Layout
from ._storage cimport Storage

from .schedule import solve_parts


@cython.final
cdef class LDL:
    """Factors of matrices with the analysed pattern, whose pivots should have `signs` (+1 or -1).

    All arguments are in the caller's order. An instance serves one thread at a time, and
    divides its work for the `threads.limit` under which it was made.
    """

    def __init__(self, analysis, signs):
        if len(signs) != len(analysis.permutation):
            raise ValueError("expected a sign, +1 or -1, for each node")
        cdef Storage storage = Storage(Layout(analysis))
        self.factorizer = Factorizer(storage, analysis.upper, signs)
        self.substitution = Substitution(storage, solve_parts(storage.layout))

    def factor(self, values, shift, double inflation, double boost):
        """Factor the matrix with these entries, plus `signs * shift` on the diagonal.

        A pivot d is a sum of terms; let m be the sum of their magnitudes. It grows by
        inflation * m, which a few units of rounding make enough to outweigh the error in d. If its
        sign is still wrong, it becomes sign * max(|d|, boost * m), or the sign if that is zero.
        Returns how many were replaced, or -1 if a pivot is not finite.
        """
        cdef ndarray entries = as_reals(values), shifts = as_reals(shift)
        cdef int corrected
        cdef Py_ssize_t n = self.factorizer.storage.n
        if length(entries) != self.factorizer.entries or length(shifts) != n:
            raise ValueError("expected one value for each entry and one shift for each node")
        with nogil:
            self.factorizer.load(reals(entries))
            corrected = self.factorizer.factor(reals(shifts), inflation, boost)
        return corrected

    def solve(self, rhs):
        """Overwrite `rhs`, C-contiguous and of shape (n,) or (k, n), with the solutions."""
        cdef double[:, ::1] rows = rhs[None] if rhs.ndim == 1 else rhs
        cdef Py_ssize_t first, n = self.factorizer.storage.n
        if rows.shape[1] != n:
            raise ValueError(f"expected right-hand sides of length {n}")
        with nogil:
            for first in range(0, rows.shape[0] if n else 0, 2):
                self.substitution.solve(&rows[first, 0], first + 1 < rows.shape[0])
