"""Replaces the second-order cones of a problem by polyhedra, around them or inside them."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Mask
from ..check._plain import Plain
from ..domain import Cone, Cones, Domain, Kind, binding, extended, restricted, weight_counts
from ..presolve.quadratic import QuadraticRowsAsCones
from ..presolve.square_root import SquareRoot
from ..problem import Names, Problem, altered
from .polyhedron import polyhedron


def linearized(problem: Problem, accuracy: float, inner: bool = False) -> Problem:
    """A relaxation in which each cone `|x| <= r` grows to at most `|x| <= (1 + accuracy) r`,
    or with `inner` a restriction in which it shrinks by at most that factor.

    New variables and rows follow the problem's own. Rows left with no limit or cone are dropped.
    """
    if problem.quadratic_rows is not None:
        conic = QuadraticRowsAsCones(Plain.of(problem)).problem
        problem = altered(
            problem, A=conic.A.scipy(), b=conic.b, rows=conic.rows, quadratic_rows=None
        )
    if problem.Q is not None:
        problem = _with_a_linear_objective(problem, problem.Q)
    m, n = problem.A.shape
    cones = problem.rows.cones.joined(problem.variables.cones, m)
    cones = cones.select(_are_second_order(cones))
    if not len(cones):
        return problem
    on_members, on_new = _inequalities(cones, accuracy, inner)
    on_entries = on_members @ _unrotated_members(cones, m + n)  # the entries are (A x + b, x)
    on_rows, on_variables = on_entries[:, :m], on_entries[:, m:]
    A = sp.block_array([[problem.A, None], [on_rows @ problem.A + on_variables, on_new]]).tocsr()
    A.sum_duplicates()
    b = np.append(problem.b, on_rows @ problem.b)

    new_rows, new_columns = on_new.shape
    rows = _relaxed(problem.rows, new_rows)
    kept = binding(rows)
    return altered(
        problem,
        c=np.append(problem.c, np.zeros(new_columns)),
        A=A[kept],
        b=b[kept],
        rows=restricted(kept, rows.lower, rows.upper, rows.cones),
        variables=_relaxed(problem.variables, new_columns),
        names=problem.names and _extended_names(problem.names, kept, A.shape[1]),
    )


def _with_a_linear_objective(problem: Problem, Q: sp.csr_array) -> Problem:
    """With `Q = F'F`, `t >= x'Qx / 2` is `|(t - 1/2, F x)| <= t + 1/2` (Glineur, 9.3.3)."""
    used = np.flatnonzero(Q.diagonal())
    if not len(used):
        return altered(problem, Q=None)
    (m, n), sense = problem.A.shape, -1.0 if problem.maximize else 1.0
    root = SquareRoot(sense * Q[used][:, used], np.zeros(len(used), int)).factor
    F, size = root @ sp.eye_array(n, format="csr")[used], 2 + root.shape[0]
    cone = Domain.product([Cone("Q", size)])
    return altered(
        problem,
        c=np.append(problem.c, sense),
        Q=None,
        A=sp.block_array([[problem.A, None], [None, np.ones((2, 1))], [F, None]], format="csr"),
        b=np.r_[problem.b, 0.5, -0.5, np.zeros(size - 2)],
        rows=extended(problem.rows, cone.lower, problem.rows.cones.joined(cone.cones, m)),
        variables=extended(problem.variables, np.zeros(1), problem.variables.cones),
    )


def _are_second_order(cones: Cones) -> Mask:
    """A power cone with a single weight is one too."""
    return np.isin(cones.kinds, [Kind.SECOND_ORDER, Kind.ROTATED]) | (weight_counts(cones) == 1)


def _inequalities(cones: Cones, accuracy: float, inner: bool) -> tuple[sp.csr_array, sp.csr_array]:
    """The polyhedra's columns for the cones' members, and for the new variables."""
    on_members, on_new = [], []
    for size in np.unique(cones.sizes).tolist():
        one = polyhedron(size - 1, accuracy, inner)
        copies = sp.eye_array((cones.sizes == size).sum())
        on_members.append(sp.kron(copies, one[:, :size], format="csr"))
        on_new.append(sp.kron(copies, one[:, size:], format="csr"))
    places = np.argsort(np.argsort(cones.sizes.repeat(cones.sizes), kind="stable"))
    return sp.block_diag(on_members, format="csr")[:, places], sp.block_diag(on_new, format="csr")


def _unrotated_members(cones: Cones, entries: int) -> sp.csr_array:
    """Picks the members, with `(p + q, p - q) / sqrt(2)` for the heads of a rotated cone."""
    p = cones.starts[:-1][cones.kinds == Kind.ROTATED]
    count, half = len(cones.members), np.sqrt(0.5)
    diagonal, beside = np.ones(count), np.zeros(count)
    diagonal[p], diagonal[p + 1], beside[p] = half, -half, half
    turn = sp.dia_array(([diagonal, beside, np.roll(beside, 1)], [0, -1, 1]), (count, count))
    return turn.tocsr() @ sp.eye_array(entries, format="csr")[cones.members]


def _relaxed(domain: Domain, count: int) -> Domain:
    """Without its second-order cones, and with `count` more entries, which are nonnegative."""
    return extended(domain, np.zeros(count), domain.cones.select(~_are_second_order(domain.cones)))


def _extended_names(names: Names, kept_rows: Mask, columns: int) -> Names:
    rows = [name for name, kept in zip(names.rows, kept_rows, strict=False) if kept]
    rows += [f"facet{number}" for number in range(kept_rows.sum() - len(rows))]
    lifts = [f"lift{number}" for number in range(columns - len(names.columns))]
    return Names(rows, [*names.columns, *lifts])
