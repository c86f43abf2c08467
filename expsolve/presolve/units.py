"""Units that suit a point of the run, as section 11.2.2 of Akle Serrano's thesis proposes.

Each variable and row gets the size that it has there, as far as its cone's automorphisms allow.
Newton's method does not see the change. Its regularization, its norms and its rounding do.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices, ranges, row_lengths, triangle_places
from ..check._entrywise import product
from ..check._plain import heads_of
from ..check._sizes import natural_sizes
from ..domain import Cones, Kind
from ..linalg import Sparse
from ._balance import size_of_costs
from .equilibrate import Scaling
from .form import StandardForm

# A shear makes the rows of its cone longer, so it is kept for heads this far apart.
WORTH_A_SHEAR = 1e4
WORTH_A_CONGRUENCE = 100  # which would spoil a matrix for `damping.py`


class Rescaling(NamedTuple):
    scaling: Scaling
    unmixing: Sparse | None  # the inverse of its mixing
    change: float  # the most by which it changes one unit beside another

    def carry(self, x: Floats, s: Floats, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The same point in the new units."""
        scaling = self.scaling
        if scaling.mixing is not None and self.unmixing is not None:
            s, z = scaling.mixing.times(s), self.unmixing.transposed_times(z)
        x, z = scaling.forward(x, z)
        return x, s * scaling.rows, z


def units_at(form: StandardForm, x: Floats, s: Floats) -> Rescaling:
    row_sizes, columns = _sizes(form, x, s)
    first = form.equalities + form.inequalities
    cones = form.cones_on_rows()
    sizes = row_sizes.copy()
    if len(cones):
        sizes[first:] = np.maximum.reduceat(sizes[first:], cones.starts[:-1]).repeat(cones.sizes)
    _stretch_powers(cones, row_sizes, sizes)
    _stretch_matrices(cones.select(cones.kinds == Kind.PSD), row_sizes, sizes)
    shear = _stretch_exponentials(cones.select(cones.kinds == Kind.EXP), row_sizes, sizes)
    mixing, unmixing = (None, None) if shear is None else (_plus_one(-shear), _plus_one(shear))
    scaling = Scaling(1 / sizes, columns, size_of_costs(form, columns) or 1.0, mixing)
    every = np.concatenate([sizes, columns, [1.0]])
    return Rescaling(scaling, unmixing, float(every.max() / every.min()))


def _sizes(form: StandardForm, x: Floats, s: Floats) -> tuple[Floats, Floats]:
    """Of the rows and of the variables. The residual counts as a term of its row."""
    m = len(s)
    Gx, terms = product(form.G, x)
    zeros, costs = np.zeros(len(x)), np.abs(form.c)
    if form.P is not None:
        costs += product(form.P, x)[1] / 2
    residual = np.abs(Gx + s - form.h) * (row_lengths(form.G) > 0)
    constants = np.append(np.abs(form.h), zeros)
    natural = natural_sizes(
        form.G,
        form.cones_on_rows(),
        np.abs(np.append(s, x)),
        np.append(residual, zeros),
        constants,
        np.append(0 * s, costs),
    )
    natural[:m] = np.maximum.reduce([natural[:m], terms, constants[:m], np.abs(s)])
    natural[natural == 0] = 1
    return natural[:m], natural[m:]


def _stretch_powers(cones: Cones, wanted: Floats, sizes: Floats) -> None:
    """Each head has a size of its own, and the tails have their mean."""
    cones = cones.select((cones.kinds == Kind.ROTATED) | (cones.kinds == Kind.POWER))
    at = cones.starts[:-1]
    first, second = cones.members[at], cones.members[at + 1]
    total = cones.weights[at] + cones.weights[at + 1]
    share = np.divide(cones.weights[at], total, out=np.full(len(at), 0.5), where=total > 0)
    mean = wanted[first] ** share * wanted[second] ** (1 - share)
    sizes[cones.members] = mean.repeat(cones.sizes)
    sizes[first], sizes[second] = wanted[first], wanted[second]


def _stretch_matrices(cones: Cones, wanted: Floats, sizes: Floats) -> None:
    """By the congruence that evens out the diagonal, where that is uneven."""
    diagonal = np.where(heads_of(cones, len(wanted)), wanted, np.inf)[cones.members]
    least = np.minimum.reduceat(diagonal, cones.starts[:-1])
    cones = cones.select(sizes[cones.members[cones.starts[:-1]]] > WORTH_A_CONGRUENCE * least)
    firsts = cones.members[cones.starts[:-1]]
    r, c = triangle_places(ranges(0 * firsts, cones.sizes))
    roots = [np.sqrt(wanted[firsts.repeat(cones.sizes) + k * (k + 3) // 2]) for k in (r, c)]
    sizes[cones.members] = roots[0] * roots[1]


def _stretch_exponentials(cones: Cones, wanted: Floats, sizes: Floats) -> sp.csr_array | None:
    """`(x1 / g, x2, x3 - x2 log g)` stays in the cone. Returns the terms `x2 log g`."""
    first, second, third = cones.members.reshape(-1, 3).T
    logs = np.log(wanted[first] / wanted[second])
    far = np.abs(logs) > np.log(WORTH_A_SHEAR)
    sizes[cones.members] = wanted[second].repeat(3)
    sizes[first[far]] = wanted[first[far]]
    if not far.any():
        return None
    return sp.csr_array((logs[far], (third[far], second[far])), (len(sizes), len(sizes)))


def boosts_at(form: StandardForm, x: Floats, s: Floats) -> Rescaling:
    """Evens out s in each second-order cone that holds a product without showing it.

    Such a cone is `(p + q, p - q, x)`, and where p is far above q, its distance to the boundary is
    lost in rounding.
    """
    plain, size = form.cones.kinds == Kind.SECOND_ORDER, len(s)
    cones = form.cones.select(plain)
    heads = form.equalities + form.inequalities + form.cones.starts[:-1][plain]
    tails = ranges(heads + 1, cones.sizes - 1)
    owners = heads.repeat(cones.sizes - 1)
    close = np.abs(s[tails]) > 0.99 * s[owners]  # at most one entry of each cone
    heads, tails = owners[close], tails[close]
    angles = np.arctanh(np.clip(s[tails] / s[heads], -1 + 1e-8, 1 - 1e-8))
    boosts, unboosts = (_boosts(heads, tails, by, size) for by in (-angles, angles))
    scaling = Scaling(np.ones(size), np.ones(len(x)), 1.0, boosts)
    return Rescaling(scaling, unboosts, float(np.exp(2 * np.abs(angles).max(initial=0))))


def _boosts(heads: Indices, tails: Indices, angles: Floats, size: int) -> Sparse:
    entries = np.stack([np.cosh(angles) - 1, np.sinh(angles)]).repeat(2, axis=0).ravel()
    rows = np.concatenate([heads, tails, heads, tails])
    columns = np.concatenate([heads, tails, tails, heads])
    return _plus_one(sp.csr_array((entries, (rows, columns)), (size, size)))


def _plus_one(matrix: sp.csr_array) -> Sparse:
    return Sparse.of(sp.eye_array(matrix.shape[0], format="csr") + matrix)
