"""Each cone and its dual, on both sides of a point of the boundary."""

import numpy as np
import pytest

from expsolve import Cone, Domain
from expsolve.check._shifts import cone_errors

# The cone, a point on its boundary, and one on its dual's. Raising the first entry leads inside.
BOUNDARIES = [
    (Cone("Q", 1), [0], [0]),
    (Cone("Q", 3), [5, 3, 4], [5, -4, 3]),
    (Cone("QR", 4), [12.5, 1, 3, 4], [1, 12.5, 3, 4]),
    (Cone("EXP"), [2 * np.exp(0.5), 2, 1], [np.exp(-3), 2, -1]),
    (Cone("EXP*"), [np.exp(-3), 2, -1], [2 * np.exp(0.5), 2, 1]),
    (Cone("POW", 3, (1, 3)), [16, 1, -2], [4, 0.75, 2]),
    (Cone("POW*", 3, (1, 3)), [4, 0.75, 2], [16, 1, -2]),
    (Cone("POW", 5, (1, 1, 1)), [1, 5, 25, 3, 4], [1 / 3, 5 / 3, 25 / 3, 3, 4]),
    (Cone("POW", 3, (7,)), [5, 3, 4], [5, 3, 4]),
    (Cone("POW", 2, (1, 2)), [0, 1], [0, 1]),
    (Cone("PSD", 2), [1, 2, 4], [1, 4, 4]),
]


def absolute_errors(cones, point, dual):
    return cone_errors(cones, (point, np.ones(len(point)), np.zeros(len(point))), dual)


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("moved", range(len(BOUNDARIES)))
def test_only_the_cone_that_is_left_is_violated(moved, dual):
    cones = Domain.product(cone for cone, _, _ in BOUNDARIES).cones
    point = np.concatenate([entry[1 + dual] for entry in BOUNDARIES])
    point[cones.starts[:-1]] += 1e-6
    assert not absolute_errors(cones, point, dual).any()
    point[cones.starts[moved]] -= 2e-6
    violations = absolute_errors(cones, point, dual)
    assert violations.nonzero()[0].tolist() == [moved]
    assert 1e-8 < violations[moved] < 1e-5


@pytest.mark.parametrize(("cone", "point", "_"), BOUNDARIES)
def test_nan_is_never_inside(cone, point, _):
    violations = absolute_errors(Domain.product([cone]).cones, np.r_[point[:-1], np.nan], False)
    assert not violations[0] < np.inf


@pytest.mark.parametrize("unit", [1e-100, 1e-9, 0.3, 1e100])
@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("case", [c for c in BOUNDARIES if c[1][0]], ids=lambda case: case[0].name)
def test_the_error_is_the_share_by_which_an_entry_must_move(case, dual, unit):
    """Only the first entry may move, and it is a thousandth of its size too small."""
    boundary = unit * np.array(case[1 + dual], float)
    sizes = np.eye(len(boundary))[0] * boundary
    if case[0].name == "PSD":
        sizes[-1] = 1e-12 * unit
    box = (boundary - 1e-3 * sizes, sizes, 0 * sizes)
    (error,) = cone_errors(Domain.product([case[0]]).cones, box, dual)
    assert 0.999e-3 <= error <= 1.05e-3


def test_beside_a_diagonal_entry_that_cannot_move_a_row_must_vanish():
    cones = Domain.product([Cone("PSD", 2)]).cones
    box = (np.array([0, 1e-6, 1.0]), np.array([0, 2.0, 1]), np.zeros(3))
    assert cone_errors(cones, box, dual=False) == pytest.approx([5e-7])
