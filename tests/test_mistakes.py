"""What people pass by mistake, or in another form than the usual."""

import numpy as np
import pytest
import scipy.sparse as sp

import expsolve
from expsolve import Cone, Domain, InputError, Problem


def simplex():
    return Problem([1, 2], [[1, 1]], [-1], variables=Domain(0, np.inf))


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Problem([1], maximize="False"), "True or False"),
        (lambda: Cone("POW", 3, 0.5), "must be a list"),
        (lambda: Cone("POW", 3, "12"), "must be a list"),
        (lambda: Domain(None, {}), "unusable"),
        (lambda: expsolve.verify(simplex(), "result.json"), "takes a Result, not str"),
        (lambda: expsolve.verify("model.cbf", None), "takes a Problem, not str"),
        (lambda: expsolve.solve(simplex(), warm_start="result.json"), "must be a Result"),
        (lambda: expsolve.write("model.cbf", simplex()), "takes a Problem, not str"),
    ],
)
def test_the_mistake_is_named(mistake, cause):
    with pytest.raises(InputError, match=cause):
        mistake()


@pytest.mark.parametrize("maximize", [1, np.True_])
def test_other_truths_still_maximize(maximize):
    assert Problem([1], maximize=maximize).maximize is True


@pytest.mark.parametrize(
    "matrix",
    [
        sp.coo_array((np.array([200, 100], np.uint8), ([0, 0], [0, 0]))),
        sp.csr_array((np.array([200, 100], np.uint8), [0, 0], [0, 2])),
    ],
)
def test_repeated_small_integers_add_up_without_wrapping(matrix):
    assert Problem([1], matrix).A.toarray().tolist() == [[300]]
    assert matrix.data.tolist() == [200, 100]


def test_a_scalar_domain_serves_every_entry():
    problem = Problem([1, -1, 1], np.eye(3), rows=Domain(-2, 5), variables=Domain(-np.inf, 3))
    assert expsolve.solve(problem).primal.x == pytest.approx([-2, 3, -2])


@pytest.mark.parametrize(
    ("part", "value", "objective"),
    [
        ("c", [3, 2], 2),
        ("b", np.array([-4]), 4),
        ("A", [[1, 4]], 0.5),
        ("Q", np.diag([2, 0]), 1.75),
        ("variables", [Cone("L=", 1), Cone("F", 1)], 2),
    ],
)
def test_an_assigned_part_is_converted(part, value, objective, tmp_path):
    problem = simplex()
    setattr(problem, part, value)
    result = expsolve.solve(problem)
    assert result.objective == pytest.approx(objective)
    assert expsolve.verify(problem, result)
    expsolve.write(problem, tmp_path / "problem.mps")
    assert expsolve.solve(expsolve.read(tmp_path / "problem.mps")).objective == pytest.approx(
        objective
    )


def test_an_assigned_part_of_another_length_is_refused():
    problem = simplex()
    problem.c = [1, 2, 3]
    with pytest.raises(InputError, match="3 columns"):
        expsolve.solve(problem)
