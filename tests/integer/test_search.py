"""Integer variables through the public functions: answers, limits and awkward ends."""

import signal
import threading
from dataclasses import replace

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, InputError, Problem
from expsolve.integer import master, outer, subproblems
from expsolve.result import Primal, Status

INF = np.inf


def disc(centre, radius, c=(-1, -1), **more):
    A, b = [[0, 0], [1, 0], [0, 1]], [radius, -centre[0], -centre[1]]
    return Problem(c, A, b, rows=[Cone("Q")], integers=[0, 1], **more)


def market_split(rows=6, columns=50):
    """Branch and bound needs hours for it, and finds points at once."""
    A = np.random.default_rng(0).integers(0, 100, (rows, columns))
    slack = np.eye(rows)
    upper = np.append(np.ones(columns), np.full(2 * rows, INF))
    c = np.append(np.zeros(columns), np.ones(2 * rows))
    variables, b = Domain(0, upper), -(A.sum(axis=1) // 2)
    return Problem(
        c, np.hstack([A, slack, -slack]), b, variables=variables, integers=range(columns)
    )


class TestAnswers:
    def test_the_multipliers_are_those_with_the_integers_held(self, capfd):
        # Minimize t - 3 k, with t >= exp(k).
        problem = Problem([1, -3], [[1, 0], [0, 0], [0, 1]], [0, 1, 0], rows=[Cone("EXP")])
        problem.integers = [1]
        result = expsolve.solve(problem)
        assert (result.status, result.primal.x[1]) == ("optimal", 1)
        assert result.dual.s == pytest.approx([0, np.e - 3], abs=1e-7)
        relaxed = expsolve.solve(problem, relax_integrality=True)
        assert relaxed.primal.x[1] == pytest.approx(np.log(3)) and relaxed.search is None
        assert capfd.readouterr() == ("", "")

    def test_a_linear_problem_goes_to_the_master_at_once(self):
        knapsack = {"rows": Domain(-INF, 10), "variables": Domain(0, 1), "maximize": True}
        result = expsolve.solve(Problem([7, 5, 5], [[6, 5, 5]], **knapsack, integers=[0, 1, 2]))
        assert (result.objective, result.primal.x.tolist()) == (10, [0, 1, 1])
        assert result.search == (0, 1, 1)

    def test_an_optimum_of_zero_closes_the_gap(self):
        problem = Problem([-4, 6], Q=2 * np.eye(2), offset=13, integers=[0, 1])
        result = expsolve.solve(problem)
        assert (result.status, result.primal.x.tolist()) == ("optimal", [2, -3])

    def test_a_quadratic_row(self, tmp_path):
        text = "max\n x + 2 y\nst\n [ x^2 + y^2 ] <= 30\ngeneral\n x y\nend\n"
        (tmp_path / "m.lp").write_text(text)
        assert expsolve.solve(expsolve.read(tmp_path / "m.lp")).primal.x.tolist() == [2, 5]

    def test_an_entry_of_a_semidefinite_variable(self):
        problem = Problem([1, 0, 1], [[0, 1, 0]], [-1.2], variables=[Cone("PSD", 2)], integers=[0])
        assert expsolve.solve(problem).objective == pytest.approx(1 + 1.44)

    @pytest.mark.parametrize("unit", [1e-6, 1e6])
    def test_the_units_of_the_objective_do_not_matter(self, unit):
        result = expsolve.solve(disc((0.3, 0.1), 5.2, (-unit, -2 * unit)))
        assert (result.status, result.primal.x.tolist()) == ("optimal", [2, 5])

    def test_a_solver_takes_new_numbers_and_begins_from_its_last_point(self):
        solver = expsolve.Solver(disc((0, 0), 5.5, (-1, -2)))
        assert solver.solve().primal.x.tolist() == [2, 5]
        solver.update(c=[-2, -1])
        result = solver.solve()
        assert result.primal.x.tolist() == [5, 2] and result.log[0].objective == -9

    @pytest.mark.parametrize("given", [[True, False], [0.0], [2], [-1], 1, "0", [[0]]])
    def test_what_is_no_list_of_indices_is_refused(self, given):
        with pytest.raises(InputError, match="integers"):
            Problem([1, 1], integers=given)


class TestWithoutAnOptimum:
    def test_an_infeasible_relaxation_has_its_certificate(self):
        problem = disc((0, 0), 1, variables=Domain(2, 3))
        result = expsolve.solve(problem)
        assert result.status == "primal_infeasible" and expsolve.verify(problem, result)

    @pytest.mark.parametrize(
        "problem", [disc((0.5, 0.5), 0.6), disc((0, 0), 9, variables=Domain(0.2, 0.8))]
    )
    def test_a_claim_that_no_integers_fit_is_not_checked(self, problem):
        result = expsolve.solve(problem)
        assert (result.status, result.certificate) == ("primal_infeasible", None)
        verdict = expsolve.verify(problem, result)
        assert not verdict and "not checked" in verdict.reason

    @pytest.mark.parametrize("rows", [[Cone("L+", 2)], [Cone("Q", 2)]])
    @pytest.mark.parametrize("integers", [[0], [0, 1]])
    def test_a_ray_with_whole_steps(self, rows, integers):
        problem = Problem([-1, 0], np.eye(2), rows=rows, integers=integers)
        result = expsolve.solve(problem)
        assert result.status == "dual_infeasible" and expsolve.verify(problem, result)

    def test_an_unbounded_relaxation_with_no_room_for_the_integers(self):
        problem = Problem([-1, 0], [[0, 2]], [-1], integers=[1])
        assert expsolve.solve(problem).status == "primal_infeasible"

    def test_a_ray_of_irrational_slope_gives_no_verdict(self):
        A, rows = [[1, -np.sqrt(2)], [2, 0], [1, 0], [0, 1]], [Cone("L=", 1), Cone("Q")]
        result = expsolve.solve(Problem([-1, 0], A, rows=rows, integers=[0, 1]), time_limit=5)
        assert result.status in ("feasible", "unknown")


class TestRepeats:
    """Without cuts, the master proposes the same integers again and again."""

    @pytest.fixture(autouse=True)
    def useless_cuts(self, monkeypatch):
        monkeypatch.setattr(outer.Outer, "_new", lambda self, cuts: cuts.select(cuts.b == INF))

    def test_binary_ones_are_excluded(self):
        result = expsolve.solve(disc((0, 0), 1.2, (-1, -2), variables=Domain(0, 1)))
        assert (result.status, result.primal.x.tolist()) == ("optimal", [0, 1])

    def test_others_end_the_search_without_a_verdict(self):
        problem = disc((0, 0), 1.2, (-1, -2), variables=Domain([0, 0], [1, 5]))
        result = expsolve.solve(problem)
        assert (result.status, result.stop, result.primal) == ("unknown", "stalled", None)
        assert result.dual_objective <= -2

    def test_a_subproblem_without_a_verdict_keeps_the_gap_open(self, monkeypatch):
        def failing(self, series, problem, values, solve=subproblems.Subproblems._solve):
            result = solve(self, series, problem, values)
            if values is None or values.tolist() != [0, 1]:
                return result
            return replace(result, status=Status.UNKNOWN, primal=None, dual=None)

        monkeypatch.setattr(subproblems.Subproblems, "_solve", failing)
        result = expsolve.solve(disc((0, 0), 1.2, (-1, -2), variables=Domain(0, 1)))
        assert (result.status, result.stop, result.objective) == ("feasible", "stalled", -1)
        assert result.dual_objective <= -2


class TestLimits:
    def test_a_time_limit_gives_the_best_point_and_the_bound(self):
        problem = market_split()
        result = expsolve.solve(problem, time_limit=1)
        assert (result.status, result.stop) == ("feasible", "time_limit")
        assert result.dual_objective <= result.objective and expsolve.verify(problem, result)

    def test_so_does_ctrl_c(self, monkeypatch):
        first = threading.Lock()

        def on_point(self, event, keep=master.Master._on_point):
            keep(self, event)
            if first.acquire(blocking=False):
                signal.raise_signal(signal.SIGINT)

        monkeypatch.setattr(master.Master, "_on_point", on_point)
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            result = expsolve.solve(market_split(), time_limit=60)
        finally:
            signal.signal(signal.SIGINT, before)
        assert (result.status, result.stop) == ("feasible", "interrupted")

    def test_a_callback_sees_each_round_and_can_stop(self):
        result = expsolve.solve(disc((0.3, 0.1), 5.2), callback=lambda line: True)
        assert (result.status, result.stop, len(result.log)) == ("unknown", "interrupted", 1)
        assert result.dual_objective == pytest.approx(-0.4 - 5.2 * 2**0.5)

    def test_a_wide_gap_ends_early(self):
        problem = market_split()
        problem.offset = 1000.0
        result = expsolve.solve(problem, mip_gap=0.1, time_limit=60)
        assert result.status == "optimal" and 0 < result.search.gap <= 0.1


class TestVerify:
    @pytest.mark.parametrize(
        ("x", "objective", "reason"),
        [
            ([2, 5], -12, "bound is not checked"),
            ([2, 4.5], -11, "must be whole"),
            ([3, 5], -13, "primal error"),
            ([2, 5], -13, "stated as"),
        ],
    )
    def test_the_point_is_checked(self, x, objective, reason):
        problem = disc((0, 0), 5.5, (-1, -2))
        claim = replace(expsolve.solve(problem), primal=Primal(np.array(x)), objective=objective)
        verdict = expsolve.verify(problem, claim)
        assert reason in verdict.reason and verdict.holds == ("bound" in reason)


@pytest.mark.parametrize("ending", ["cbf", "mps", "lp", "dat-s"])
def test_every_format_keeps_the_integers(ending, tmp_path):
    variables = Domain([0, 0, -INF, 2, 0], [INF, 9, INF, INF, 1])
    c, A = [-1, -1, -1, -1, -1], 2 * np.eye(5)
    problem = Problem(c, A, rows=Domain(-INF, 7), variables=variables, integers=[0, 2, 3])
    expsolve.write(problem, tmp_path / f"m.{ending}")
    again = expsolve.read(tmp_path / f"m.{ending}")
    assert again.integers.tolist() == [0, 2, 3]
    assert expsolve.solve(again).primal.x == pytest.approx([3, 3.5, 3, 3, 1])
