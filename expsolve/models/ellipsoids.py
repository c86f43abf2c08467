"""Separation of two sets of points by the pair of similar ellipsoids with the largest ratio."""

from typing import NamedTuple

import numpy as np

from ..base.arrays import Floats, triangle_size
from ..errors import InputError
from . import checks
from .affine import Affine
from .assembly import Assembly
from .model import Model

# A constant form reaches the level 1 on any data. A level this close to it separates nothing.
_HIGHEST_LEVEL = 1 - 1e-6


class EllipsoidSolution(NamedTuple):
    """`(x - center)' shape (x - center) <= 1` is the ellipsoid midway between the pair."""

    center: Floats
    shape: Floats
    ratio: float  # of the outer ellipsoid's size to the inner one's
    inside_multipliers: Floats  # positive at the points that hold the ellipsoids; their sum is 1
    outside_multipliers: Floats  # likewise; their sum is the objective


def separating_ellipsoid(
    inside: checks.Matrix, outside: checks.Matrix, *, overlap: float = 0.0
) -> Model[EllipsoidSolution]:
    """Maximize the ratio of two ellipsoids that differ only in size. Each point is a row.

    The smaller one holds the points `inside`; the larger one has none of `outside` in its interior.
    At most the share `overlap` of each set is let off from that, at a price for how far it strays.
    """
    if not 0 <= checks.number("overlap", overlap) < 1:
        raise InputError(f"overlap must be at least 0 and below 1, not {overlap}")
    inside = checks.matrix("inside", inside).toarray()
    outside = checks.matrix("outside", outside, columns=inside.shape[1]).toarray()
    if not inside.size or not outside.size:
        raise InputError("inside and outside must each hold a point")
    # The answer does not depend on the origin or the units, but the conditioning does.
    origin, units = inside.mean(axis=0), np.vstack([inside, outside]).std(axis=0)
    units[units == 0] = 1
    inside, outside = (inside - origin) / units, (outside - origin) / units

    # A semidefinite form in (x, 1) is at least 1 outside, and at most 1 / ratio^2 inside.
    order = len(origin) + 1
    assembly = Assembly()
    form, level = assembly.variables(triangle_size(order)), assembly.variables(1)
    levels, costs = level.mapped(np.ones((len(inside), 1))), [level]
    margins = [levels - form.mapped(_monomials(inside)), form.mapped(_monomials(outside)) - 1.0]
    for k in range(2 if overlap else 0):
        # The multipliers of a set add up to at most 1, and that of a stray point is its price.
        strays = assembly.variables(len(margins[k]))
        assembly.nonnegative(strays)
        margins[k] = margins[k] + strays
        costs.append(strays.mapped(np.full((1, len(strays)), 1 / (overlap * len(strays)))))
    inner_rows, outer_rows = map(assembly.nonnegative, margins)
    cost = Affine.stacked(costs)
    assembly.semidefinite(form, order)

    def translate(x: Floats, slopes: Floats) -> EllipsoidSolution:
        if cost.at(x).sum() > _HIGHEST_LEVEL:
            cause = "no ellipsoid holds the points inside and none of those outside"
            raise InputError(f"{cause}; try an overlap above {overlap:g}")
        center, axes = _completed_square(form.at(x), order)
        inner = np.linalg.norm((inside - center) @ axes, axis=1).max()
        outer = np.linalg.norm((outside - center) @ axes, axis=1).min()
        if overlap:
            inner, outer = np.sqrt(level.at(x).clip(min=0).item()), 1.0
        axes = axes / units[:, None] / ((inner + outer) / 2)
        ratio = float(outer / inner) if inner else np.inf
        return EllipsoidSolution(
            origin + units * center, axes @ axes.T, ratio, -slopes[inner_rows], -slopes[outer_rows]
        )

    return Model(assembly.problem("ellipsoid", cost), translate)


def _monomials(points: Floats) -> Floats:
    """For each point x, the factors of a form's lower triangle in its value at (x, 1)."""
    lifted = np.column_stack([points, np.ones(len(points))])
    rows, columns = np.tril_indices(lifted.shape[1])
    return lifted[:, rows] * lifted[:, columns] * np.where(rows == columns, 1, 2)


def _completed_square(triangle: Floats, order: int) -> tuple[Floats, Floats]:
    """The center and axes with which the form is `|(x - center) @ axes|^2` plus a constant."""
    lower = np.zeros((order, order))
    lower[np.tril_indices(order)] = triangle
    values, vectors = np.linalg.eigh(lower)
    root = vectors * np.sqrt(values.clip(min=0))
    return np.linalg.lstsq(root[:-1].T, -root[-1])[0], root[:-1]
