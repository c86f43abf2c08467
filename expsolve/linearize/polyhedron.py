"""Ben-Tal and Nemirovski's polyhedron for one cone, in Glineur's reduced form (section 9.2)."""

import numpy as np
import scipy.sparse as sp

from ..base.arrays import Floats, Indices
from .levels import level_counts, optimal_steps

_Rows = tuple[Floats, Indices]  # a dense block, and for each copy of it the columns that it takes

_MAGNITUDE = np.array([[1.0, 1.0], [1.0, -1.0]])  # on (m, x): m >= |x|


def polyhedron(n: int, accuracy: float, inner: bool = False) -> sp.csr_array:
    """M such that `M (r, x, w) >= 0` for some `w >= 0` stands for `|x| <= r`, with x of length n.

    Every point of the cone has such a w, and every point that has one obeys
    `|x| <= (1 + accuracy) r`. The `inner` one is shrunk until its corners lie on the cone.
    """
    if n < 2:
        return sp.csr_array(_MAGNITUDE if n else [[1.0]])
    # With the signs gone, every disc is needed on its nonnegative quarter only.
    x = np.arange(1, n + 1)
    nodes, width = x + n, 2 * n + 1
    parts = [(_MAGNITUDE, np.column_stack([nodes, x]))]
    counts, shrunk = level_counts(n), 1.0
    for count, steps in zip(counts, optimal_steps(counts, accuracy), strict=True):
        pairs, unpaired = nodes[: 2 * count].reshape(count, 2), nodes[2 * count :]
        own = width + np.arange(count * (steps - 2)).reshape(count, -1)  # the folds and the radius
        width += own.size
        if len(nodes) == 2:  # the last radius is r
            own[0, -1], width = 0, width - 1
        parts.append((_quarter_disc(steps), np.hstack([pairs, own])))
        nodes, shrunk = np.append(own[:, -1], unpaired), shrunk * np.cos(np.pi / 2**steps)
    if inner:
        parts[-1][0][:, -1] *= shrunk  # the column of r
    return sp.vstack([_placed(part, width) for part in parts], format="csr")


def _quarter_disc(steps: int) -> Floats:
    """Rows on `(a, b, folds..., radius)` that keep `a, b >= 0` in a polygon of 2^steps sides.

    Each step turns the point towards the first axis and folds it over that axis, which halves the
    angle that it can have. Only the folded coordinate needs a variable, and the last not even that.
    """
    along, across, *folds, radius = np.eye(steps)
    rows, angle = [], np.pi / 4
    for fold in folds:
        along, across = _turned(along, across, angle)
        rows += [fold - across, fold + across]
        across, angle = fold, angle / 2
    along, across = _turned(along, across, angle)
    sides = [_turned(along, across, half)[0] for half in (angle / 2, -angle / 2)]
    return np.array(rows + [radius - side for side in sides])


def _turned(along: Floats, across: Floats, angle: float) -> tuple[Floats, Floats]:
    cos, sin = np.cos(angle), np.sin(angle)
    return cos * along + sin * across, cos * across - sin * along


def _placed(rows: _Rows, width: int) -> sp.csr_array:
    block, columns = rows
    copies = sp.kron(sp.eye_array(len(columns)), sp.csr_array(block), format="csr")
    places = columns.ravel()[copies.indices]
    return sp.csr_array((copies.data, places, copies.indptr), (copies.shape[0], width))
