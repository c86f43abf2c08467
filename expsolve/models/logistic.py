"""Logistic regression for two classes, plain or with an l_1 penalty."""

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


class LogisticSolution(NamedTuple):
    coefficients: Floats
    intercept: float
    objective: float  # the negative log-likelihood, summed over the samples, plus the penalty
    multipliers: Floats  # per sample: its class, 0 or 1, less the fitted probability of class 1


def logistic_regression(
    features: checks.Matrix, labels: ArrayLike, *, l1: float = 0.0, intercept: bool = True
) -> Model[LogisticSolution]:
    """Minimize `sum_i log(1 + exp(-s_i (features[i] @ w + w0))) + l1 * sum |w|`.

    The labels are 0 and 1, or -1 and 1. The sign s_i is positive for the label 1.
    """
    features = checks.matrix("features", features)
    samples, n = features.shape
    signs = _signs(labels, samples)
    if checks.number("l1", l1) < 0:
        raise InputError(f"l1 must be nonnegative, not {l1}")

    assembly = Assembly()
    w = assembly.variables(n)
    w0 = assembly.variables(1) if intercept else Affine.fixed(np.zeros(1))
    margins = (w.mapped(features) + w0.mapped(np.ones((samples, 1)))) * signs
    costs, rows = _softplus(assembly, -margins)
    if l1:
        costs = Affine.stacked([costs, _magnitudes(assembly, w) * l1])

    def translate(x: Floats, slopes: Floats) -> LogisticSolution:
        objective = np.logaddexp(0, -margins.at(x)).sum() + l1 * np.abs(w.at(x)).sum()
        return LogisticSolution(w.at(x), w0.at(x).item(), float(objective), signs * slopes[rows])

    return Model(assembly.problem("logistic", costs), translate)


def _signs(labels: ArrayLike, samples: int) -> Floats:
    values = checked_vector("labels", labels, samples)
    if not samples:
        raise InputError("features must have a row for at least one sample")
    if not (np.isin(values, (0, 1)).all() or np.isin(values, (-1, 1)).all()):
        raise InputError("labels must be 0 and 1, or -1 and 1")
    return np.where(values == 1, 1.0, -1.0)


def _softplus(assembly: Assembly, z: Affine) -> tuple[Affine, Indices]:
    """Bounds t >= log(1 + exp(z)), stated as exp(-t) + exp(z - t) <= 1, and the rows of z."""
    t, share = assembly.variables(len(z)), assembly.variables(len(z))
    ones = Affine.fixed(np.ones(len(z)))
    assembly.cones(Kind.EXP, (ones - share, ones, -t))
    return t, assembly.cones(Kind.EXP, (share, ones, z - t))[2]


def _magnitudes(assembly: Assembly, w: Affine) -> Affine:
    bounds = assembly.variables(len(w))
    assembly.nonnegative(Affine.stacked([bounds - w, bounds + w]))
    return bounds
