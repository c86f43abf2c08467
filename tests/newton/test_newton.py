"""The reduced, factored Newton system against the plain one, solved densely."""

import numpy as np
import pytest
from plain_newton import embedding_at_a_random_point, flat, plain_direction

from expsolve.base import threads
from expsolve.newton.system import NewtonSystem


@pytest.fixture(autouse=True, params=[1, 3])
def team(request, fine_grain):
    with threads.limit(request.param):
        yield


@pytest.mark.parametrize("scaling", ["primal-dual", "dual"])
@pytest.mark.parametrize("extra", ["plain", "quadratic", "semidefinite"])
@pytest.mark.parametrize("seed", range(2))
def test_directions_agree_with_a_dense_solve(seed, scaling, extra):
    embedding = embedding_at_a_random_point(np.random.default_rng(seed), scaling, extra)
    newton = NewtonSystem(embedding)
    assert newton.factor(embedding.mu)
    if extra == "semidefinite":
        assert embedding.cones.semidefinite.direct.tolist()[:5] == [False] * 4 + [True]
    assert flat(newton.affine) == pytest.approx(plain_direction(embedding, 0.0), abs=1e-2)
    rhs, direction = embedding.point.blank(), embedding.point.blank()
    newton.aim(0.3, rhs)
    newton.solve(rhs, direction)
    assert newton.refine(rhs, direction, 1e-13) <= 1e-13
    assert flat(direction) == pytest.approx(plain_direction(embedding, 0.3), abs=1e-10)
