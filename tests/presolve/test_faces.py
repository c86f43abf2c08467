"""Problems without an interior, whose variables are known exactly."""

import numpy as np
import pytest
from hard_problems import affine, exponential, model, power, within

import expsolve
from expsolve import Cone, Problem
from expsolve.check._plain import Plain
from expsolve.presolve.chain import Presolved
from expsolve.settings import Settings
from expsolve.solver.recovery import Recovery


def with_a_zero_block(seed, form):
    """The least eigenvector of the leading 3 by 3 block, since the rest has no trace."""
    C, (i, j) = np.random.default_rng(seed).normal(size=(5, 5)), np.tril_indices(5)
    C += C.T
    c = C[i, j] * np.where(i == j, 1, 2)
    A, b = np.array([i == j, (i == j) * (i >= 3) * (1.0 + i)]), [-1, 0]
    v = np.append(np.linalg.eigh(C[:3, :3])[1][:, 0], [0, 0])
    if form == "variable":
        return Problem(c, A, b, variables=[Cone("PSD", 5)]), np.outer(v, v)
    rows = [Cone("L=", 1), Cone("L-", 1), Cone("PSD", 5)]
    return Problem(c, np.vstack([A, np.eye(15)]), [*b, *0 * c], rows=rows), np.outer(v, v)[i, j]


@pytest.mark.parametrize("form", ["variable", "rows"])
@pytest.mark.parametrize("seed", range(4))
def test_a_block_that_is_forced_to_zero_is_left_out(seed, form):
    problem, truth = with_a_zero_block(seed, form)
    result = expsolve.solve(problem)
    assert result.status == "optimal"
    assert expsolve.verify(problem, result)
    assert result.iterations <= 10
    found = result.primal.X[0] if form == "variable" else result.primal.x
    assert found == pytest.approx(truth, rel=0, abs=1e-7)


def test_multipliers_that_do_not_carry_back_lead_to_the_whole_cones(monkeypatch):
    monkeypatch.setattr("expsolve.presolve.face.MOST_MATRIX_DIGITS", 0)
    result = expsolve.solve(with_a_zero_block(0, "variable")[0])
    assert "a restart with the whole cones" in [line.note for line in result.log]
    assert result.status in ("optimal", "near_optimal")


def test_a_zero_on_the_diagonal_of_a_constraint_empties_its_row():
    one, (x, y, t) = affine(3)
    problem = model(t - x, ([Cone("PSD", 3)], np.vstack([0 * one, x, y, y - one, t, 4 * one])))
    assert Presolved(Plain.of(problem), Settings(), expsolve.solve).form.cones.sizes.tolist() == [3]
    assert expsolve.solve(problem).primal.x == pytest.approx([0, 1, -2], rel=0, abs=1e-9)


def always_zero_by_two_rows(cone):
    """No single row shows that u and v are zero. The optimum is at w = 1."""
    one, (u, v, w, p, t) = affine(5)
    rules = within("L=", u + v + w + p - 2 * one, w + p - u - 2 * one), within("L+", v, p - one, w)
    cones = {
        "EXP": exponential(one, u, t),
        "POW": power(0.3, u, one + w, t),
        "QR": within("QR", u, one + w, t),
        "Q": within("Q", u, t, v),
    }
    return model(t + w, cones[cone], *rules, maximize=True)


@pytest.mark.parametrize("cone", ["EXP", "POW", "QR", "Q"])
def test_the_linear_program_finds_the_face_of_each_cone(cone):
    presolved = Presolved(
        Plain.of(always_zero_by_two_rows(cone)), Settings(), expsolve.solve, thorough=True
    )
    assert presolved.on_a_face
    assert not len(presolved.form.cones)


@pytest.mark.parametrize("cone", ["EXP", "POW", "QR", "Q"])
def test_a_run_that_gives_up_starts_again_on_the_face(monkeypatch, cone):
    diagnose, calls = Recovery.diagnose, iter(range(1000))
    stuck = expsolve.solver.recovery.Trouble.STUCK
    monkeypatch.setattr(Recovery, "diagnose", lambda *a: diagnose(*a) if next(calls) else stuck)
    monkeypatch.setattr(Recovery, "treat", lambda *_, **__: None)
    problem = always_zero_by_two_rows(cone)
    result = expsolve.solve(problem)
    assert "always zero" in result.log[2].note
    assert result.status == "optimal"
    assert result.primal.x == pytest.approx([0, 0, 1, 1, 0], rel=0, abs=1e-9)
    assert expsolve.verify(problem, result)


def test_a_problem_with_an_interior_has_no_face():
    one, (u, v, t) = affine(3)
    problem = model(t, power(0.3, u, v, t), within("L=", u + v - one))
    assert not Presolved(Plain.of(problem), Settings(), expsolve.solve, thorough=True).on_a_face
