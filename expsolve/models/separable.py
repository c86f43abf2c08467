"""Glineur's separable convex problems, and l_p-norm problems as their special case."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Floats, Indices
from ..errors import InputError
from ..problem import checked_vector
from . import checks
from .affine import Affine
from .assembly import Assembly
from .functions import FUNCTIONS
from .model import Model


class SeparableSolution(NamedTuple):
    """Each multiplier is the slope of the optimum in an entry of the data."""

    y: Floats
    objective: float
    multipliers: Floats  # in d; nonnegative
    term_multipliers: Floats  # in c
    equality_multipliers: Floats  # in the right-hand side of the equalities


def lp_norm(
    objective: ArrayLike,
    A: checks.Matrix,
    c: ArrayLike,
    powers: ArrayLike,
    groups: ArrayLike,
    B: checks.Matrix | None,
    d: ArrayLike,
) -> Model[SeparableSolution]:
    """Maximize `objective @ y` while `sum |c - A y|_i^p_i / p_i <= (d - B y)_k` for each group k.

    The sum is over the terms i with `groups[i] == k`. The powers p exceed 1. B may be None.
    """
    powers = checks.one_or_each("powers", powers, len(checked_vector("c", c)))
    model = separable_program(objective, A, c, "power", groups, B, d, parameters=powers)
    model.problem.name = "lp-norm"
    return model


def separable_program(
    objective: ArrayLike,
    A: checks.Matrix,
    c: ArrayLike,
    functions: str | Sequence[str],
    groups: ArrayLike,
    B: checks.Matrix | None,
    d: ArrayLike,
    *,
    parameters: ArrayLike = 0.0,
    equalities: checks.Pair | None = None,
    perspective: checks.Pair | None = None,
) -> Model[SeparableSolution]:
    """Maximize `objective @ y` while `sum f_i((c - A y)_i) <= (d - B y)_k` for each group k.

    The sum is over the terms i with `groups[i] == k`. B may be None. `functions` names each f_i:
    power, root, inverse, exp, neg_log, x_log_x, circle or hyperbola, with its p in `parameters`.
    `equalities=(E, f)` adds `E y = f`. `perspective=(T, e)` turns each f(x) of group k into
    `theta f(x / theta)`, where theta is `(e - T y)_k` and is kept nonnegative.
    """
    objective = checked_vector("objective", objective)
    c, d = checked_vector("c", c), checked_vector("d", d)
    groups = checks.groups(groups, len(c), count=len(d))
    parameters = checks.one_or_each("parameters", parameters, len(c))
    n = len(objective)
    E, f = checks.pair("equalities", equalities, n)

    assembly = Assembly()
    y = assembly.variables(n)
    x = -y.mapped(checks.matrix("A", A, len(c), n)) + c
    room = Affine.fixed(d) if B is None else -y.mapped(checks.matrix("B", B, len(d), n)) + d
    theta = _scales(assembly, y, perspective, len(d))[groups]
    term_rows = np.empty(len(c), np.int64)
    for name, terms in _terms_by_function(functions, parameters).items():
        arguments, t = x[terms], assembly.variables(len(terms))
        epigraph = FUNCTIONS[name].epigraph(arguments, theta[terms], t, parameters[terms])
        rows = assembly.cones(epigraph.kind, epigraph.members, epigraph.alpha)
        term_rows[terms] = rows[epigraph.members.index(arguments)]
        room -= epigraph.bound.sums(groups[terms], len(d))
    limits = assembly.nonnegative(room)
    equations = assembly.zero(-y.mapped(E) + f)

    def translate(point: Floats, slopes: Floats) -> SeparableSolution:
        best = y.at(point)
        return SeparableSolution(
            best, float(objective @ best), slopes[limits], slopes[term_rows], slopes[equations]
        )

    return Model(assembly.problem("separable", y * objective, maximize=True), translate)


def _scales(assembly: Assembly, y: Affine, perspective: checks.Pair | None, count: int) -> Affine:
    """Each group's theta."""
    if perspective is None:
        return Affine.fixed(np.ones(count))
    T, e = checks.pair("perspective", perspective, len(y), count)
    theta = -y.mapped(T) + e
    assembly.nonnegative(theta)  # not every function's cone implies it
    return theta


def _terms_by_function(functions: str | Sequence[str], parameters: Floats) -> dict[str, Indices]:
    names = np.asarray(functions, object)
    if names.shape not in ((), parameters.shape):
        raise InputError(f"functions must be one name, or one for each of {len(parameters)} terms")
    names = np.broadcast_to(names, parameters.shape)
    found: dict[str, Indices] = {}
    for name in sorted(set(map(str, names))):
        if name not in FUNCTIONS:
            raise InputError(f"unknown function {name!r}; the functions are {', '.join(FUNCTIONS)}")
        found[name] = terms = np.flatnonzero(names == name)
        low, high = FUNCTIONS[name].parameter_range
        bad = terms[(parameters[terms] <= low) | (parameters[terms] >= high)]
        if len(bad):
            raise InputError(
                f"{name} needs {low} < p < {high}, but term {bad[0]} has p = {parameters[bad[0]]:g}"
            )
    return found
