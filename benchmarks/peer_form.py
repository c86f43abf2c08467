"""A problem in the conic form that most peers take, and their answers taken back."""

import numpy as np
import scipy.sparse as sp

from expsolve import Problem
from expsolve.base.arrays import Floats
from expsolve.check._plain import Plain
from expsolve.check.vectors import Vectors
from expsolve.domain import Kind
from expsolve.presolve._standard import Standardization
from expsolve.presolve.chain import reformulations


class PeerForm:
    """A `StandardForm` without rotated cones. It has none of expsolve's reductions or scaling.

    A peer's exponential cone has the members `exp_order` of CBF's.
    """

    def __init__(self, problem: Problem, exp_order: tuple[int, int, int] = (0, 1, 2)) -> None:
        plain = Plain.of(problem)
        self._steps = reformulations(plain)
        self._standard = Standardization(self._steps[-1].problem if self._steps else plain)
        form = self._standard.form
        self.P, self.c, self.cones = form.P and form.P.scipy(), form.c, form.cones
        self.equalities, self.inequalities = form.equalities, form.inequalities

        firsts = form.equalities + form.inequalities + form.cones.starts[:-1]
        order = np.arange(len(form.h))
        exp = firsts[form.cones.kinds == Kind.EXP, None]
        order[exp + np.arange(3)] = exp + exp_order
        self._turn = _unrotation(len(order), firsts[form.cones.kinds == Kind.ROTATED])[order]
        self.G = sp.csc_matrix(self._turn @ form.G.scipy())
        self.G.sort_indices()
        self.h = self._turn @ form.h

    def sizes(self, *kinds: Kind) -> list[int]:
        return self.cones.sizes[np.isin(self.cones.kinds, kinds)].tolist()

    def exponents(self) -> list[float]:
        firsts, weights = self.cones.starts[:-1][self.cones.kinds == Kind.POWER], self.cones.weights
        return (weights[firsts] / (weights[firsts] + weights[firsts + 1])).tolist()

    def undo(self, x: Floats, z: Floats) -> Vectors:
        answer = self._standard.undo(x, self._turn.T @ z)
        for step in reversed(self._steps):
            answer = step.undo(answer)
        return answer


def _unrotation(rows: int, firsts: np.ndarray) -> sp.csr_array:
    """The orthogonal map that takes (p, q) at each of `firsts` to (p + q, p - q) / sqrt(2)."""
    root, diagonal = 0.5**0.5, np.ones(rows)
    diagonal[firsts], diagonal[firsts + 1] = root, -root
    above = sp.csr_array((np.full(len(firsts), root), (firsts, firsts + 1)), (rows, rows))
    return sp.csr_array(sp.diags_array(diagonal) + above + above.T)
