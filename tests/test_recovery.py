"""Each remedy, brought on by sabotaging the solver, and verdicts that huge solutions could fool."""

import numpy as np
import pytest
from examples import PROBLEMS
from hard_problems import HARD, affine, exponential, model, within

import expsolve
from expsolve.solver.driver import Driver
from expsolve.solver.methods.mehrotra import Mehrotra
from expsolve.solver.methods.method import Step

ENTROPY = PROBLEMS / "entropy.cbf"


def sabotage(monkeypatch, steps, length):
    """Make the steps with these numbers go nowhere, and report this length."""
    real, count = Mehrotra.step, iter(range(1, 1000))
    monkeypatch.setattr(
        Mehrotra, "step", lambda self: Step(length) if next(count) in steps else real(self)
    )


def notes(result):
    return [line.note for line in result.log if line.note]


@pytest.mark.parametrize(
    ("steps", "length", "expected"),
    [
        (range(3, 6), 1e-3, ["centering"]),
        (range(3, 9), 1e-3, ["centering", "a weaker corrector"]),
        (range(3, 4), 0.0, ["more regularization"]),
        (range(3, 6), 0.0, ["more regularization", "yet more regularization", "rescaled"]),
        (range(3, 9), 0.0, ["more", "yet more", "rescaled", "more", "yet more", "dual scaling"]),
    ],
)
def test_remedies_come_in_order_and_show_in_the_log(monkeypatch, steps, length, expected):
    problem = expsolve.read(ENTROPY)
    undisturbed = expsolve.solve(problem)
    sabotage(monkeypatch, steps, length)
    result = expsolve.solve(problem)
    assert all(part in note for part, note in zip(expected, notes(result), strict=True))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(undisturbed.objective, rel=1e-7)
    assert result.iterations == len(result.log) - 1 > steps[-1]
    assert result.settings["scaling"] == ("dual" if len(expected) == 6 else "primal-dual")


def test_the_last_restart_equilibrates_anew(monkeypatch):
    sabotage(monkeypatch, range(3, 12), 0.0)
    result = expsolve.solve(expsolve.read(ENTROPY))
    plain = expsolve.solve(expsolve.read(ENTROPY), equilibrate="ruiz")
    assert "Ruiz" in notes(result)[-1]
    assert (result.objective, result.settings) == (plain.objective, plain.settings)


def test_named_choices_are_never_replaced(monkeypatch):
    sabotage(monkeypatch, range(3, 1000), 1e-3)
    named = {"scaling": "primal-dual", "corrector": "multiple", "equilibrate": "ruiz"}
    result = expsolve.solve(expsolve.read(ENTROPY), **named)
    assert (result.status, result.stop, notes(result)) == ("unknown", "stalled", ["centering"])
    assert named.items() <= result.settings.items()


def test_the_search_for_a_certificate_finds_one(monkeypatch):
    start = Driver.start

    def start_seeking(driver):
        monkeypatch.setattr(Driver, "start", start)
        driver.restart(seek_certificate=True)
        return start(driver)

    monkeypatch.setattr(Driver, "start", start_seeking)
    problem = HARD["barely-infeasible-balls"].build()
    result = expsolve.solve(problem)
    assert result.status == "primal_infeasible"
    assert expsolve.verify(problem, result)


@pytest.mark.parametrize("exponent", [20, 30, 40])
def test_a_huge_solution_is_not_taken_for_infeasibility(exponent):
    one, (t, x) = affine(2)
    result = expsolve.solve(model(t, exponential(t, one, x), within("L+", x - exponent * one)))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(np.exp(exponent), rel=1e-6)


@pytest.mark.parametrize("name", ["duality-gap-1", "geometric-weakly-infeasible"])
def test_ill_posed_problems_are_called_so(name):
    assert expsolve.solve(HARD[name].build()).status == "ill_posed"


def test_a_rescaled_restart_undoes_its_boost_of_a_second_order_cone(monkeypatch):
    one, (t, x) = affine(2)
    problem = model(t, within("Q", t + one, t - one, 2 * x), within("L+", x - 100 * one))
    steps = expsolve.solve(problem, presolve=False).iterations
    sabotage(monkeypatch, range(steps - 1, steps + 2), 0.0)
    monkeypatch.setattr("expsolve.referee.Referee.has_fallback", lambda referee: False)
    result = expsolve.solve(problem, presolve=False)
    assert result.objective == pytest.approx(1e4, rel=1e-7)
    assert "rescaled" in notes(result)[-1]
    assert expsolve.verify(problem, result)
