"""Sparse LDL' of a quasi-definite matrix, in a fixed order and with pivots of known sign."""

from functools import partial

import numpy as np

from ..base.arrays import Floats, Indices
from ..base.threads import available, run_parts
from ._factor import Factorizer
from ._solve import Substitution
from ._storage import Storage
from .layout import Layout
from .schedule import solve_parts
from .symbolic import Analysis


class LDL:
    """Factors of matrices with the analysed pattern, whose pivots should have `signs` (+1 or -1).

    All arguments are in the caller's order. An instance serves one thread at a time, and
    divides its work for the `threads.limit` under which it was made.
    """

    def __init__(self, analysis: Analysis, signs: Indices) -> None:
        if signs.shape != analysis.permutation.shape or (np.abs(signs) != 1).any():
            raise ValueError("expected a sign, +1 or -1, for each node")
        layout = Layout(analysis)
        storage = Storage(layout)
        upper = analysis.upper
        signs = signs[layout.node_of].astype(np.int8)
        self._factorizer = Factorizer(storage, upper.indptr, upper.indices, signs, available())
        top, *parts = solve_parts(layout, available())
        self._substitution, self._parts = Substitution(storage, [top, *parts]), len(parts)

    def factor(self, values: Floats, shift: Floats, inflation: float, boost: float) -> int:
        """Factor the matrix with these entries, plus `signs * shift` on the diagonal.

        A pivot d is a sum of terms; let m be the sum of their magnitudes. It grows by
        inflation * m, which a few units of rounding make enough to outweigh the error in d. If its
        sign is still wrong, it becomes sign * max(|d|, boost * m), or the sign if that is zero.
        Returns how many were replaced, or -1 if a pivot is not finite.
        """
        return self._factorizer.factor(values, shift, inflation, boost)

    def solve(self, rhs: Floats) -> None:
        """Overwrite `rhs`, C-contiguous and of shape (n,) or (k, n), with the solutions."""
        rows, substitution = rhs[np.newaxis] if rhs.ndim == 1 else rhs, self._substitution
        for first in range(0, len(rows), 2):
            pair = rows[first : first + 2]
            if self._parts:
                run_parts(partial(substitution.forward, pair), self._parts)
            substitution.solve_top(pair)
            if self._parts:
                run_parts(partial(substitution.backward, pair), self._parts)
