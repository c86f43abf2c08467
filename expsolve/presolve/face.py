"""Replaces each cone by the face of it that holds every feasible point.

A problem without an interior has multipliers that grow without end, and variables that are off by
the root of the tolerance. On the face it has neither.
"""

from dataclasses import replace

import numpy as np

from ..base.arrays import Floats, Mask, largest, ranges, starts_of, triangle_places
from ..check._plain import heads_of
from ..check._shifts import cone_errors
from ..domain import Cones, Kind
from .form import StandardForm

MOST_DIGITS = 40  # by which a multiplier may outgrow the others
MOST_MATRIX_DIGITS = 9  # or rounding would hide the matrix's least eigenvalue from its user


class Face:
    """`w` is from `always_zero`. Each row of `form` is a row of the old one, or its negative."""

    def __init__(self, form: StandardForm, w: Floats, tol: float) -> None:
        self._w, self._tol = w, tol
        cones, first = form.cones_on_rows(), form.equalities + form.inequalities
        self._inequalities = slice(form.equalities, first)
        zero, signs = w != 0, np.ones(len(w))
        zero[: form.equalities] = True
        hit = np.logical_or.reduceat(zero[first:], cones.starts[:-1])
        self._cones = cones.select(hit)
        linear = np.arange(len(w)) < first
        _flatten(cones.select(hit & (cones.kinds != Kind.PSD)), zero, linear, signs)
        _shrink(cones.select(hit & (cones.kinds == Kind.PSD)), zero)

        stays = ~(zero | linear)
        parts = [part.nonzero()[0] for part in (zero, linear & ~zero, stays)]
        self._rows = rows = np.concatenate(parts)
        self._signs = signs[rows]
        sizes = np.add.reduceat(stays[first:], cones.starts[:-1], dtype=int)
        left = cones.select(sizes > 0)
        self.form = form._replace(
            G=form.G.take(rows).scaled(self._signs, np.ones(len(form.c))),
            h=self._signs * form.h[rows],
            equalities=len(parts[0]),
            inequalities=len(parts[1]),
            cones=replace(
                left,
                starts=starts_of(sizes[sizes > 0]),
                members=np.arange(len(parts[2])),
                weights=cones.weights[stays[first:]],
            ),
        )

    def forward(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        return x, self._signs * z[self._rows]

    def undo(self, x: Floats, z: Floats, ray: bool) -> tuple[Floats, Floats]:
        """Adds as little of w as brings z into the dual cones, to a quarter of the tolerance."""
        whole, w = np.zeros(len(z)), self._w / largest(self._w)
        whole[self._rows] = self._signs * z
        size, packing = largest(z), np.ones(len(z))
        matrices = self._cones.select(self._cones.kinds == Kind.PSD)
        packing[matrices.members], packing[heads_of(matrices, len(z))] = 2**0.5, 1
        digits = MOST_MATRIX_DIGITS if len(matrices) else MOST_DIGITS
        pressing = w[self._inequalities] > 0
        for amount in size * np.append(0, np.logspace(-2, digits, 3 * digits + 7)):
            z = whole + amount * w
            errors = cone_errors(self._cones, (packing * z, np.abs(z) + size, 0 * z), dual=True)
            if (z[self._inequalities][pressing] >= 0).all() and largest(errors) <= self._tol / 4:
                break
        return x, z


def _flatten(cones: Cones, zero: Mask, linear: Mask, signs: Floats) -> None:
    """With a head at zero the tails are zero too, but in an exponential cone x3 is at most zero."""
    linear[cones.members] = True
    is_tail = ~heads_of(cones, len(zero))
    others = cones.select(cones.kinds != Kind.EXP).members
    zero[others] |= is_tail[others]
    _, second, third = cones.select(cones.kinds == Kind.EXP).members.reshape(-1, 3).T
    zero[second], signs[third] = True, -1


def _shrink(cones: Cones, zero: Mask) -> None:
    """With a diagonal entry at zero, so are its row and its column."""
    firsts = cones.members[cones.starts[:-1]]
    for k in triangle_places(ranges(0 * firsts, cones.sizes)):
        zero[cones.members] |= zero[firsts.repeat(cones.sizes) + k * (k + 3) // 2]
