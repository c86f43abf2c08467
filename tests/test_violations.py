"""Each cone and its dual, on both sides of a point of the boundary."""

import numpy as np
import pytest

from expsolve import Cone, Domain
from expsolve.violations import cone_violations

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


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize("moved", range(len(BOUNDARIES)))
def test_only_the_cone_that_is_left_is_violated(moved, dual):
    cones = Domain.product(cone for cone, _, _ in BOUNDARIES).cones
    point = np.concatenate([entry[1 + dual] for entry in BOUNDARIES])
    point[cones.starts[:-1]] += 1e-6
    assert not cone_violations(cones, point, dual).any()
    point[cones.starts[moved]] -= 2e-6
    violations = cone_violations(cones, point, dual)
    assert violations.nonzero()[0].tolist() == [moved]
    assert 1e-8 < violations[moved] < 1e-5


@pytest.mark.parametrize(("cone", "point", "_"), BOUNDARIES)
def test_nan_is_never_inside(cone, point, _):
    violations = cone_violations(Domain.product([cone]).cones, np.r_[point[:-1], np.nan], False)
    assert not violations[0] < np.inf


@pytest.mark.parametrize("shift", [1e-30, 1e-9, 0.3, 1e20])
@pytest.mark.parametrize(
    ("cone", "dual", "boundary", "ray"),
    [
        (Cone("EXP"), False, [2 * np.exp(0.5), 2, 1], [0.79, 0.79, -0.79]),
        (Cone("EXP"), True, [np.exp(-3), 2, -1], [0.79 / np.e, 0.79, -0.79]),
        (Cone("POW", 3, (1, 3)), False, [16, 1, -2], [1, 1, 0]),
        (Cone("POW", 3, (1, 3)), True, [4, 0.75, 2], [1, 1, 0]),
    ],
)
def test_a_shift_is_found_from_above_at_any_scale(cone, dual, boundary, ray, shift):
    point = shift * (np.array(boundary) - ray)
    (violation,) = cone_violations(Domain.product([cone]).cones, point, dual)
    assert shift <= violation <= 1.05 * shift
