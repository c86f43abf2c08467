"""Every cut is valid on its cone, whatever it was made from, and does its job."""

import numpy as np
import pytest
from scipy.optimize import linprog

from expsolve import Cone, Domain, Problem
from expsolve.check.answers import unpack
from expsolve.integer.lifted import lifted
from expsolve.integer.outer import Outer

CONES = {  # and how far a point is inside, or at least the sign of that
    "Q": (Cone("Q", 4), lambda v: v[0] - np.linalg.norm(v[1:])),
    "QR": (Cone("QR", 4), lambda v: min(*v[:2], 2 * v[0] * v[1] - v[2:] @ v[2:])),
    "EXP": (Cone("EXP"), lambda v: min(*v[:2], v[1] * np.log(abs(v[0] / v[1])) - v[2])),
    "POW": (Cone("POW", 3, (1, 3)), lambda v: min(*v[:2], v[0] * v[1] ** 3 - v[2] ** 4)),
    "PSD": (Cone("PSD", 3), lambda v: np.linalg.eigvalsh(unpack(v, dual=False))[0]),
}


def outer_of(cone):
    size = len(Domain.product([cone]))
    return Outer(lifted(Problem(np.zeros(size), variables=[cone]), 1e-8)), size


def admits(outer, cuts, v):
    """Whether any shares complete this point."""
    linear = outer.linear
    A = np.vstack([linear.A.toarray(), *(cut.A.toarray() for cut in cuts)])
    b = np.concatenate([linear.b, *(cut.b for cut in cuts)])
    bounds = [(x, x) for x in v] + [(0, None)] * (A.shape[1] - len(v))
    return linprog(np.zeros(A.shape[1]), -A, b, bounds=bounds).status == 0


@pytest.mark.parametrize(("cone", "depth"), CONES.values(), ids=CONES)
def test_no_cut_loses_a_point_of_the_cone(cone, depth):
    (outer, size), rng = outer_of(cone), np.random.default_rng(0)
    cuts, width = [outer.starting()], len(outer.linear.c)
    for _ in range(30):
        noise = rng.normal(size=2 * width) * 10.0 ** rng.integers(-3, 3, 2 * width)
        noise[rng.random(2 * width) < 0.2] = 0
        cuts += [outer.separating(noise[:width]), outer.certifying(noise[width:], 1.0)]
    inside = [v for v in rng.normal(size=(3000, size)) if depth(v) > 0]
    assert len(inside) > 20
    assert all(admits(outer, cuts, v) for v in sorted(inside, key=depth)[:20])


@pytest.mark.parametrize(("cone", "depth"), CONES.values(), ids=CONES)
def test_a_point_outside_is_separated(cone, depth):
    size, rng = outer_of(cone)[1], np.random.default_rng(1)
    outside = [v for v in rng.normal(size=(400, size)) if -1 < depth(v) < -0.01]
    for v in outside[:20]:
        outer = outer_of(cone)[0]
        x = np.append(v, np.zeros(len(outer.linear.c) - size))
        assert not admits(outer, [outer.starting(), outer.separating(x)], v)
