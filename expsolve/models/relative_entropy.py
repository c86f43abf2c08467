"""Entropy and Kullback-Leibler minimization."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from ..base.arrays import Floats
from ..domain import Kind
from ..problem import checked_vector
from . import checks
from .affine import Affine
from .assembly import Assembly
from .model import Model


class EntropySolution(NamedTuple):
    """`log(x / prior) + 1 = A' multipliers - G' inequality_multipliers` wherever x > 0."""

    x: Floats
    objective: float
    multipliers: Floats
    inequality_multipliers: Floats  # nonnegative


def entropy(
    A: checks.Matrix,
    b: ArrayLike,
    *,
    prior: ArrayLike | None = None,
    inequalities: checks.Pair | None = None,
) -> Model[EntropySolution]:
    """Minimize `sum x log(x / prior)` over x >= 0 with `A x = b`. The prior is 1 unless given.

    `inequalities=(G, h)` adds `G x <= h`.
    """
    A = checks.matrix("A", A)
    m, n = A.shape
    b = checked_vector("b", b, m)
    prior = checks.positive("prior", checks.one_or_each("prior", 1 if prior is None else prior, n))
    G, h = checks.pair("inequalities", inequalities, n)

    assembly = Assembly()
    x, costs = assembly.variables(n), assembly.variables(n)
    equations = assembly.zero(x.mapped(A) - b)
    limits = assembly.nonnegative(-x.mapped(G) + h)
    assembly.cones(Kind.EXP, (Affine.fixed(prior), x, -costs))

    def translate(point: Floats, slopes: Floats) -> EntropySolution:
        # Within the tolerance an entry can fall below zero, where it would have no logarithm.
        masses, objective = x.at(point).clip(min=0), float(costs.at(point).sum())
        return EntropySolution(masses, objective, -slopes[equations], -slopes[limits])

    return Model(assembly.problem("entropy", costs), translate)
