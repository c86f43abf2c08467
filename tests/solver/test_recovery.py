"""Each remedy, brought on by sabotaging the solver, and verdicts that huge solutions could fool."""

import numpy as np
import pytest
from examples import PROBLEMS
from hard_problems import HARD, affine, exponential, model, within

import expsolve
from expsolve.presolve import units
from expsolve.solver.driver import Driver
from expsolve.solver.methods.mehrotra import Mehrotra
from expsolve.solver.methods.method import Step

ENTROPY = PROBLEMS / "entropy.cbf"
NONNEGATIVE = {"rows": [expsolve.Cone("L+", 1)], "variables": [expsolve.Cone("L+", 2)]}


def sabotage(monkeypatch, steps, length):
    """Make the steps with these numbers go nowhere, and report this length."""
    count = iter(range(1, 1000))

    class Sabotaged(Mehrotra):
        def step(self):
            return Step(length) if next(count) in steps else super().step()

    monkeypatch.setattr("expsolve.solver.driver.method_named", lambda _: Sabotaged)


def notes(result):
    return [line.note for line in result.log if line.note]


@pytest.mark.parametrize(
    ("steps", "length", "expected"),
    [
        (range(3, 6), 1e-3, ["centering"]),
        (range(3, 12), 1e-3, ["centering", "accurate factors", "a weaker corrector"]),
        (range(3, 4), 0.0, ["accurate factors"]),
        (range(3, 5), 0.0, ["accurate factors", "from the centre"]),
        (range(3, 7), 0.0, ["accurate factors", "from the centre", "accurate", "dual scaling"]),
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
    assert result.settings["scaling"] == ("dual" if len(expected) == 4 else "primal-dual")
    assert result.settings["init"] == ("central" if "from the centre" in expected else "leaning")


def test_a_short_step_on_accurate_factors_ends_a_run_that_has_its_answer(monkeypatch):
    """Without the polish, a tiny objective goes on past the tolerance for its own digits."""
    problem = expsolve.Problem([1.0, 1], [[1, 1]], [-1], offset=1e-2 - 1, **NONNEGATIVE)
    plain, real_step = {"method": "ecos-exp", "presolve": False}, Driver.step
    whole = expsolve.solve(problem, **plain)

    def step(driver):
        if driver.embedding.mu > 1e-9:
            return real_step(driver)
        driver.newton.kkt.steady()
        return Step(0.02), driver._gauge()

    monkeypatch.setattr(Driver, "step", step)
    result = expsolve.solve(problem, **plain)
    assert result.status == whole.status == "optimal"
    assert [line.step for line in result.log].count(0.02) == 1


def test_named_choices_are_never_replaced(monkeypatch):
    sabotage(monkeypatch, range(3, 1000), 1e-3)
    named = {"scaling": "primal-dual", "corrector": "multiple", "equilibrate": "ruiz"}
    result = expsolve.solve(expsolve.read(ENTROPY), **named)
    assert (result.status, result.stop) == ("unknown", "stalled")
    assert notes(result) == ["centering", "more accurate factors"]
    assert named.items() <= result.settings.items()


def test_the_search_for_a_certificate_finds_one(monkeypatch):
    start = Driver.start

    def start_seeking(driver):
        monkeypatch.setattr(Driver, "start", start)
        start(driver)
        point, h = driver.embedding.point, driver.embedding.form.h
        point.kappa, point.z[:] = 2.0, -h
        assert driver.seek_proof()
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
    assert expsolve.solve(HARD[name].build(), presolve=False).status == "ill_posed"


def test_new_units_undo_their_boost_of_a_second_order_cone(monkeypatch):
    """The two heads are variables of their own, so that the data do not show the square."""
    one, (p, q, x) = affine(3)
    square = within("Q", p, q, 2 * x), within("L=", p - q - 2 * one)
    problem = model((p + q) / 2, *square, within("L+", x - 100 * one))
    steps = expsolve.solve(problem, presolve=False).iterations
    sabotage(monkeypatch, range(steps - 1, steps + 1), 0.0)
    boosts, real = [], units.boosts_at
    monkeypatch.setattr(units, "boosts_at", lambda *at: boosts.append(real(*at)) or boosts[-1])
    result = expsolve.solve(problem, presolve=False)
    assert result.objective == pytest.approx(1e4, rel=1e-7)
    assert 5e3 < boosts[0].change < 2e4
    assert notes(result)[-1] == "new units"
    assert expsolve.verify(problem, result)
