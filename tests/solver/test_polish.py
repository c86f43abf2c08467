"""Variables and multipliers, against problems that are built around their only solution."""

import numpy as np
import pytest
from planted import NAMES, on_the_boundary, planted

import expsolve
from expsolve import Domain, Problem
from expsolve.check._plain import Plain
from expsolve.cones.families import product_of
from expsolve.presolve._standard import Standardization


@pytest.mark.parametrize("quadratic", [False, True])
@pytest.mark.parametrize("names", [*([name] for name in NAMES), NAMES], ids="-".join)
@pytest.mark.parametrize("seed", range(4))
def test_variables_and_multipliers_have_their_digits(seed, names, quadratic):
    problem, x, y = planted(seed, names, quadratic)
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert result.primal.x == pytest.approx(x, rel=0, abs=1e-7)
    assert result.dual.y[: len(y)] == pytest.approx(y, rel=0, abs=1e-7)


@pytest.mark.parametrize("count", [2, 30])
@pytest.mark.parametrize("seed", range(4))
def test_a_linear_program_gives_its_vertex(seed, count):
    problem, x, y = planted(seed, ["L+"], count=count)
    result = expsolve.solve(problem)
    assert ((result.primal.x == 0) == (x == 0)).all()
    assert result.primal.x == pytest.approx(x, rel=0, abs=1e-11)
    assert result.dual.y[: len(y)] == pytest.approx(y, rel=0, abs=1e-11)


def test_seven_tables_and_no_chairs():
    rows, signs = Domain(-np.inf, [28, 40]), Domain([0, 0], np.inf)
    problem = Problem([70, 30], [[4, 3], [2, 1]], rows=rows, variables=signs, maximize=True)
    result = expsolve.solve(problem, presolve=False)
    assert result.primal.x.tolist() == pytest.approx([7, 0], rel=1e-15, abs=0)
    assert result.dual.y.tolist() == pytest.approx([17.5, 0], rel=1e-15, abs=0)


@pytest.mark.parametrize("name", NAMES[:4] + NAMES[5::2])
def test_a_split_is_moreaus(name):
    """Orthogonal points of the cone and its dual are determined by their difference."""
    rng = np.random.default_rng(0)
    cones = [on_the_boundary(rng, name)[0] for _ in range(200)]
    problem = Problem(np.zeros(len(Domain.product(cones))), variables=cones)
    form = Standardization(Plain.of(problem)).form
    product = product_of(0, form.inequalities, form.cones, "primal-dual")
    v = rng.normal(size=product.size) * 10 ** rng.uniform(-2, 2, product.size)
    s, z = product.centre() + v, product.centre()
    product.split(s, z)
    assert s - z == pytest.approx(v, rel=0, abs=1e-10)
    assert s @ z == pytest.approx(0, abs=1e-8)
    assert product.barrier(s + 1e-9 * product.centre(), z + 1e-9 * product.centre()) < np.inf
