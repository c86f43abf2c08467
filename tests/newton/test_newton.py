"""The reduced, factored Newton system against the plain one, solved densely."""

from functools import reduce

import numpy as np
import pytest
import scipy.sparse as sp
from plain_newton import embedding_at_a_random_point, flat, plain_direction

from expsolve import Cone, Problem
from expsolve.base import threads
from expsolve.check._plain import Plain
from expsolve.cones.families import product_of
from expsolve.newton.kkt import KKT
from expsolve.newton.system import NewtonSystem
from expsolve.presolve._standard import Standardization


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


def test_the_order_is_that_of_a_single_thread():
    """Flows on a cube fill in heavily enough for every kind of search to be tried."""
    line, same = sp.diags_array([1.0, -1.0], offsets=[0, 1], shape=(17, 18)), sp.eye_array(18)
    axes = ([line, same, same], [same, line, same], [same, same, line])
    A = sp.vstack([reduce(sp.kron, axis) for axis in axes]).T.tocsr()
    problem = Problem(np.ones(A.shape[1]), A, variables=[Cone("L+", A.shape[1])])
    form = Standardization(Plain.of(problem)).form

    def order():
        cones = product_of(form.equalities, form.inequalities, form.cones, "primal-dual")
        return KKT(form, cones).analysis.permutation.tolist()

    with threads.limit(1):
        alone = order()
    assert order() == alone
