"""Semidefinite variables with few entries in use, split into cliques, against whole ones."""

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.chain import Presolved
from expsolve.settings import Settings

ORDER = 90
ROWS, COLUMNS = np.tril_indices(ORDER)
ENTRIES = sp.eye_array(len(ROWS), format="csr")
ON_DIAGONAL = ROWS == COLUMNS


def costs(seed):
    rng = np.random.default_rng(seed)
    near = (ROWS - COLUMNS == 1) | (rng.random(len(ROWS)) < 0.005)
    return rng.normal(size=len(ROWS)) * near


def cut(c, diagonal=1.0):
    A, b = ENTRIES[ON_DIAGONAL], -diagonal * np.ones(ORDER)
    return Problem(c, A, b, variables=[Cone("PSD", ORDER)])


def cut_with_constants(c):
    """The diagonal is constant, and the other entries are shifted variables."""
    b = np.where(ON_DIAGONAL, 1, 0.25)
    return Problem(c[~ON_DIAGONAL], ENTRIES[:, ~ON_DIAGONAL], b, rows=[Cone("PSD", ORDER)])


def with_squares(c):
    problem = cut(c)
    Q = sp.diags_array(1.0 * (ROWS - COLUMNS == 1))
    return Problem(c, problem.A, problem.b, Q=Q, variables=problem.variables)


def twice(c):
    one = cut(c)
    A, cones = sp.block_diag([one.A, one.A]), [Cone("PSD", ORDER)] * 2
    return Problem(np.append(c, costs(9)), A, np.tile(one.b, 2), variables=cones)


def solved_in_cliques(problem, status):
    assert len(Presolved(Plain.of(problem), Settings()).form.cones) > 5
    result = expsolve.solve(problem)
    assert result.status == status
    assert expsolve.verify(problem, result)
    return result


@pytest.mark.parametrize("build", [cut, cut_with_constants, with_squares, twice])
@pytest.mark.parametrize("seed", range(2))
def test_a_split_variable_gives_the_same_optimum(build, seed):
    problem = build(costs(seed))
    result = solved_in_cliques(problem, "optimal")
    assert result.objective == pytest.approx(expsolve.solve(problem, presolve=False).objective)
    warm = expsolve.solve(problem, warm_start=result)
    assert warm.log[0].objective == pytest.approx(result.objective, rel=0.02)
    assert warm.log[0].dual_objective == pytest.approx(result.objective, rel=0.02)


def test_on_a_path_each_edge_is_cut_or_not_as_its_sign_says():
    c = costs(0) * (ROWS - COLUMNS == 1)
    assert solved_in_cliques(cut(c), "optimal").objective == pytest.approx(-np.abs(c).sum())


def test_both_certificates_carry_back():
    chosen = ON_DIAGONAL | (ROWS - COLUMNS == 1)
    too_large = -np.where(ON_DIAGONAL, 1, 1.1)[chosen]
    cone = [Cone("PSD", ORDER)]
    infeasible = Problem(costs(0), ENTRIES[chosen], too_large, variables=cone)
    solved_in_cliques(infeasible, "primal_infeasible")
    solved_in_cliques(Problem(costs(0), variables=cone), "dual_infeasible")


def test_a_ray_is_completed_without_the_constants():
    """So the ray of zeros stays zeros."""
    c = costs(0) - ON_DIAGONAL * 10
    problem = Problem(c, ENTRIES, 1e3 * ~ON_DIAGONAL * (c == 0), rows=[Cone("PSD", ORDER)])
    presolved = Presolved(Plain.of(problem), Settings())
    assert len(presolved.form.cones) > 5
    nothing = np.zeros(len(presolved.form.c)), np.zeros(len(presolved.form.h))
    assert not presolved.undo(*nothing, ray=True).x.any()
