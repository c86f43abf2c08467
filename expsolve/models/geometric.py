"""Geometric programs in posynomial form, solved in the logarithms of their variables."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Indices
from ..domain import Kind
from ..errors import InputError
from ..problem import checked_vector
from . import checks
from .affine import Affine
from .assembly import Assembly
from .model import Model


class GeometricSolution(NamedTuple):
    """Each multiplier is the slope of log(optimum) in the logarithm of some coefficients."""

    t: Floats
    objective: float  # posynomial 0 at t
    multipliers: Floats  # per posynomial, for all of its coefficients at once; the first is 1
    term_multipliers: Floats  # the variables of the dual geometric program
    equality_multipliers: Floats


def geometric_program(
    exponents: checks.Matrix,
    coefficients: ArrayLike,
    groups: ArrayLike,
    *,
    equalities: checks.Pair | None = None,
    lp_power: float | None = None,
) -> Model[GeometricSolution]:
    """Minimize posynomial 0 over t > 0, while the other posynomials are at most 1.

    Term k is `coefficients[k] * prod_j t_j ** exponents[k, j]`, in posynomial `groups[k]`.
    `equalities` holds the exponents and coefficients of monomials that must equal 1.
    `lp_power` asks for Glineur's l_p-norm approximation, whose solutions are always feasible.
    The conic problem's objective is the logarithm of the posynomial.
    """
    exponents = checks.matrix("exponents", exponents)
    terms, n = exponents.shape
    coefficients = checked_vector("coefficients", coefficients, terms)
    groups, sizes = _posynomials(groups, terms)
    fixed_exponents, fixed_coefficients = checks.pair("equalities", equalities, n)
    checks.positive("coefficients", coefficients)
    checks.positive("the coefficients of equalities", fixed_coefficients)

    assembly = Assembly()
    log_t, log_bound = assembly.variables(n), assembly.variables(1)
    equations = assembly.zero(log_t.mapped(fixed_exponents) + np.log(fixed_coefficients))
    log_terms = log_t.mapped(exponents) + np.log(coefficients)
    # Divided by its bound, the objective is one more posynomial that is at most 1.
    log_shares = log_terms - log_bound.mapped((groups == 0)[:, None].astype(float))
    alone, summed = np.flatnonzero(sizes[groups] == 1), np.flatnonzero(sizes[groups] > 1)
    monomial_rows = assembly.nonnegative(-log_shares[alone])
    summed_rows, factor = _limit_sums(assembly, log_shares[summed], groups[summed], lp_power)

    def translate(x: Floats, slopes: Floats) -> GeometricSolution:
        weights = np.empty(terms)
        weights[alone], weights[summed] = -slopes[monomial_rows], factor * slopes[summed_rows]
        objective = float(np.exp(log_terms.at(x)[groups == 0]).sum())
        multipliers = np.bincount(groups, weights).astype(float)
        t = np.exp(log_t.at(x))
        return GeometricSolution(t, objective, multipliers, weights, slopes[equations])

    return Model(assembly.problem("geometric", log_bound), translate)


def _posynomials(groups: ArrayLike, terms: int) -> tuple[Indices, Indices]:
    """The posynomial of each term, and the number of terms in each posynomial."""
    numbers = checks.groups(groups, terms, count=terms)
    sizes = np.bincount(numbers, minlength=1)
    if not sizes.all():
        raise InputError(f"posynomial {sizes.argmin()} has no term; number the groups from 0 on")
    return numbers, sizes


def _limit_sums(
    assembly: Assembly, z: Affine, groups: Indices, lp_power: float | None
) -> tuple[Indices, float]:
    """Hold each group's sum of exp(z) to 1. Returns the rows that hold z, and its factor there."""
    _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    bounds, ones = assembly.variables(len(z)), Affine.fixed(np.ones(len(z)))
    if lp_power is None:
        factor = 1.0
        rows = assembly.cones(Kind.EXP, (bounds, ones, z))
    else:
        least = sizes.max(initial=1)
        if checks.number("lp_power", lp_power) <= least:
            raise InputError(f"lp_power must exceed {least}, the most terms in one posynomial")
        # For z <= 0, exp(z) < |1 + z / p|^p + 1 / p.
        factor = 1 / lp_power
        rows = assembly.cones(Kind.POWER, (bounds, ones, z * factor + 1.0), factor)
        bounds += factor
    assembly.nonnegative(-bounds.sums(groups, len(sizes)) + 1.0)
    return rows[2], factor
