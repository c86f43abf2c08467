"""The CVXPY solver class: CVXPY's own standard tests, and then what they leave out."""

import importlib
import signal
import sys
from dataclasses import replace

import numpy as np
import pytest

from expsolve import InputError, Result, Solver
from expsolve.result import Errors, Status, Stop

cp = pytest.importorskip("cvxpy")
standard = importlib.import_module("cvxpy.tests.solver_test_helpers")
ExpSolve = importlib.import_module("expsolve.cvxpy").ExpSolve

# Three tests that are made for other solvers, whose problems are below.
LEFT_OUT = ("test_lp_bound_attr", "test_qp_bound_attr", "test_lp_7")
STANDARD_TESTS = [
    pytest.param(getattr(suite, name), id=name)
    for title, suite in vars(standard).items()
    if title.startswith("StandardTest")
    for name in vars(suite)
    if name.startswith("test_") and not name.startswith(LEFT_OUT)
]


def entropy():
    x = cp.Variable(4)
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(x))), [cp.sum(x) == 1, x[0] >= 0.4])


def unbounded():
    x = cp.Variable(2)
    return cp.Problem(cp.Maximize(x[0]), [cp.exp(x[1]) <= x[0], x[1] >= 1])


def report(monkeypatch, *changes):
    """Alter the results of the coming runs, for outcomes that no small problem is sure to have."""
    coming, real = iter(changes), Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *a, **kw: replace(real(*a, **kw), **next(coming)))


@pytest.mark.filterwarnings("ignore:The problem has an expression with dimension greater than 2")
@pytest.mark.parametrize("check", STANDARD_TESTS)
def test_standard(check):
    check(solver=ExpSolve())


def test_the_standard_lp_with_bounds():
    case = standard.lp_bound_attr()
    case.solve(ExpSolve())
    case.verify_objective(places=4)
    case.verify_primal_values(places=4)
    case.verify_dual_values(places=4)


def test_the_standard_qp_with_bounds():
    case = standard.qp_bound_attr()
    case.solve(ExpSolve())
    case.verify_objective(places=4)
    case.verify_primal_values(places=4)


def test_the_standard_ill_posed_lp():
    case = standard.lp_7()
    case.solve(ExpSolve())
    case.verify_objective(places=4)


class TestModels:
    def test_an_entropy_whose_terms_vanish_has_a_finite_value(self):
        rng, plan = np.random.default_rng(0), cp.Variable((8, 8))
        cost = cp.sum(cp.multiply(30 * rng.random((8, 8)), plan)) - cp.sum(cp.entr(plan)) / 20
        model = cp.Problem(cp.Minimize(cost), [cp.sum(plan, axis) == 1 for axis in (0, 1)])
        model.solve(solver=ExpSolve())
        assert model.value == pytest.approx(model.solution.opt_val, rel=1e-6)

    def test_duals_of_all_cones_at_once_make_the_lagrangian_stationary(self):
        rng = np.random.default_rng(0)
        x, c = cp.Variable(6), rng.normal(size=6)

        def near(centre):
            centre = np.array(centre, float)
            slope = rng.normal(size=(centre.size, 6))
            return cp.reshape(slope @ x, centre.shape, order="F") + centre

        M = near(np.eye(3))
        weights = np.array([[0.2, 0.5], [0.3, 0.4], [0.5, 0.1]])
        cones = [
            cp.PowConeND(near(np.ones((3, 2))), near([0, 0]), weights),
            cp.ExpCone(near([-1, -1]), near([1, 1]), near([1, 1])),
            cp.PSD(M + M.T),
            cp.PowCone3D(near([1, 1]), near([1, 1]), near([0, 0]), [0.3, 0.8]),
            cp.SOC(near([1])[0], near([0, 0])),
            cp.NonNeg(near([1, 1])),
        ]
        problem = cp.Problem(cp.Minimize(c @ x), cones)
        problem.solve(solver=ExpSolve())
        pairs = [zip(cone.args, cone.dual_variables, strict=True) for cone in cones]
        products = [cp.vdot(dual.value, arg) for pair in pairs for arg, dual in pair]
        lagrangian = c @ x - sum(products)
        for point in rng.normal(size=(7, 6)):
            x.value = point
            assert lagrangian.value == pytest.approx(problem.value, abs=1e-6)

    @pytest.mark.parametrize("native", [True, False])
    def test_a_quadratic_objective(self, native):
        x = cp.Variable(2)
        objective = cp.quad_form(x, np.array([[2, 1], [1, 2]])) + 5
        problem = cp.Problem(cp.Minimize(objective), [cp.sum(x) >= 2])
        data, _, _ = problem.get_problem_data(ExpSolve(), solver_opts={"use_quad_obj": native})
        assert ("P" in data) == native
        problem.solve(solver=ExpSolve(), use_quad_obj=native)
        assert problem.solution.opt_val == pytest.approx(11)
        assert problem.constraints[0].dual_value == pytest.approx(6, rel=1e-4)

    def test_no_constraints(self):
        x = cp.Variable(2)
        cp.Problem(cp.Minimize(cp.quad_form(x, np.eye(2)) - 2 * x[0])).solve(solver=ExpSolve())
        assert x.value == pytest.approx([1, 0], abs=1e-7)

    def test_an_infinite_limit_is_no_limit(self):
        x = cp.Variable(2)
        limits = x <= np.array([1, np.inf])
        problem = cp.Problem(cp.Maximize(2 * x[0] + x[1]), [limits, cp.sum(x) <= 3])
        assert problem.solve(solver=ExpSolve()) == pytest.approx(4)
        assert limits.dual_value == pytest.approx([1, 0], abs=1e-7)

    def test_a_hermitian_matrix(self):
        X, C = cp.Variable((2, 2), hermitian=True), np.array([[1, 2j], [-2j, 1]])
        problem = cp.Problem(cp.Minimize(cp.real(cp.trace(C @ X))), [X >> 0, cp.trace(X) == 1])
        assert problem.solve(solver=ExpSolve()) == pytest.approx(-1)

    def test_a_geometric_program(self):
        x = cp.Variable(2, pos=True)
        problem = cp.Problem(cp.Minimize(cp.sum(x)), [cp.prod(x) >= 4])
        assert problem.solve(solver=ExpSolve(), gp=True) == pytest.approx(4)

    def test_new_parameters_need_no_new_compilation(self):
        floor = cp.Parameter()
        x = cp.Variable(bounds=[floor, None])
        problem, chains = cp.Problem(cp.Minimize(cp.exp(x) + floor)), []
        for floor.value in (0.0, 1.0):
            assert problem.solve(solver=ExpSolve()) == pytest.approx(np.exp(floor.value) + x.value)
            chains.append(problem.get_problem_data(ExpSolve())[1])
        assert chains[0] is chains[1]

    @pytest.mark.filterwarnings("ignore:Reading from a sparse")
    def test_a_sparse_variable_with_bounds(self):
        X = cp.Variable((2, 2), sparsity=([0, 1], [0, 1]), bounds=[-1, 2])
        problem = cp.Problem(cp.Maximize(cp.sum(X)))
        assert problem.solve(solver=ExpSolve()) == pytest.approx(4)

    def test_a_perspective(self):
        x, s = cp.Variable(), cp.Variable(nonneg=True)
        problem = cp.Problem(cp.Minimize(cp.perspective(cp.exp(x), s)), [s == 2, x >= 2])
        assert problem.solve(solver=ExpSolve()) == pytest.approx(2 * np.e)

    def test_a_perspective_keeps_the_bounds_of_its_variables(self):
        x, s = cp.Variable(bounds=[1, 3]), cp.Variable(nonneg=True)
        problem = cp.Problem(cp.Minimize(cp.perspective(cp.square(x), s)), [s == 2])
        problem.solve(solver=ExpSolve())
        assert x.value == pytest.approx(2)  # x / s is held to the bounds

    def test_integer_and_boolean_variables(self):
        x, z, target = cp.Variable(integer=True), cp.Variable(boolean=True), cp.Parameter()
        problem = cp.Problem(cp.Minimize(cp.exp(x) - target * x - z), [z <= 5 + x])
        for target.value in (3.0, 9.0):
            problem.solve(solver=ExpSolve())
            best = min(range(5), key=lambda k: np.exp(k) - target.value * k)
            assert (problem.status, x.value, z.value) == ("optimal", best, 1)

    def test_integers_that_fit_nowhere_or_grow_without_end(self):
        x = cp.Variable(integer=True)
        for limits, status in [
            ([cp.square(x - 0.5) <= 0.1], "infeasible"),
            ([x <= 0], "unbounded"),
        ]:
            problem = cp.Problem(cp.Minimize(x), limits)
            problem.solve(solver=ExpSolve())
            assert problem.status == status

    def test_a_false_promise_of_convexity_is_refused(self):
        objective = cp.quad_form(cp.Variable(2), cp.psd_wrap(np.diag([1.0, -1.0])))
        with pytest.raises(cp.SolverError, match="not convex"):
            cp.Problem(cp.Minimize(objective)).solve(solver=ExpSolve())


class TestStatuses:
    def test_unbounded(self):
        problem = unbounded()
        assert problem.solve(solver=ExpSolve()) == np.inf
        assert problem.status == cp.UNBOUNDED
        assert problem.solver_stats.extra_stats.status == "dual_infeasible"
        assert [constraint.dual_value for constraint in problem.constraints] == [0, 0]

    def test_unbounded_in_cones_of_every_kind(self):
        X, x = cp.Variable((2, 2), symmetric=True), cp.Variable(3)
        cones = [X >> 0, cp.SOC(x[0], x[1:]), cp.PowCone3D(*x, 0.3), cp.ExpCone(*x[::-1])]
        assert cp.Problem(cp.Maximize(X[0, 0]), cones).solve(solver=ExpSolve()) == np.inf
        assert np.array_equal(cones[0].dual_value, np.zeros((2, 2)))

    def test_an_improving_ray_does_not_make_an_infeasible_problem_unbounded(self):
        x = cp.Variable(3)
        problem = cp.Problem(cp.Minimize(100 * x[0]), [cp.norm(x[1:]) <= 1, x[1] + x[2] >= 1.42])
        problem.solve(solver=ExpSolve())
        assert problem.status == cp.INFEASIBLE
        assert problem.solver_stats.num_iters > problem.solver_stats.extra_stats.iterations
        assert problem.constraints[1].dual_value > 0

    def test_a_ray_with_no_iterations_left_to_find_a_point(self):
        problem = unbounded()
        problem.solve(solver=ExpSolve())
        limit = problem.solver_stats.extra_stats.iterations
        with pytest.warns(UserWarning, match="either infeasible or unbounded"):
            problem.solve(solver=ExpSolve(), max_iter=limit)
        assert problem.status == "infeasible_or_unbounded"
        assert problem.solver_stats.num_iters == limit

    @pytest.mark.parametrize(
        "limit", [{"max_iter": 1}, {"time_limit": 0}, {"callback": lambda line: True}]
    )
    def test_a_limit_leaves_the_best_point(self, limit):
        problem = entropy()
        with pytest.warns(UserWarning, match="inaccurate"), np.errstate(all="ignore"):
            problem.solve(solver=ExpSolve(), **limit)
        assert problem.status == cp.USER_LIMIT
        assert np.isfinite(problem.variables()[0].value).all()

    def test_near_optimal(self, monkeypatch):
        report(monkeypatch, {"status": Status.NEAR_OPTIMAL, "stop": Stop.STALLED})
        problem = entropy()
        with pytest.warns(UserWarning, match="inaccurate"):
            problem.solve(solver=ExpSolve())
        assert problem.status == cp.OPTIMAL_INACCURATE

    @pytest.mark.parametrize("status", [Status.UNKNOWN, Status.ILL_POSED])
    def test_a_stall_without_a_verdict_is_an_error(self, monkeypatch, status):
        report(monkeypatch, {"status": status, "stop": Stop.STALLED})
        with pytest.raises(cp.SolverError, match="EXPSOLVE"):
            entropy().solve(solver=ExpSolve())

    @pytest.mark.parametrize(
        ("status", "phrases"),
        [
            (Status.UNKNOWN, ["gap 3.0e-05", "A feasible point and a bound", "meets tol=1e-4."]),
            (Status.ILL_POSED, ["ill_posed", "attains no optimum", "Bound the variables"]),
        ],
    )
    def test_an_error_has_the_diagnosis_and_the_advice(self, monkeypatch, status, phrases):
        report(monkeypatch, {"status": status, "stop": Stop.STALLED, "errors": Errors(0, 0, 3e-5)})
        x = cp.Variable(2)
        with pytest.raises(cp.SolverError) as caught:
            cp.Problem(cp.Minimize(cp.sum(x)), [x >= [1, 1e12]]).solve(solver=ExpSolve())
        message = str(caught.value)
        for phrase in [*phrases, "Rescale the data. In b: an entry is as large as 1.0e+12"]:
            assert phrase in message
        assert "--" not in message


class TestCtrlC:
    @pytest.fixture
    def press(self):
        """Even where the tests were started with the signal ignored."""
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        yield lambda *_: signal.raise_signal(signal.SIGINT)
        signal.signal(signal.SIGINT, before)

    @pytest.mark.parametrize("callback", [None, lambda line: 1])
    def test_it_reaches_the_caller(self, monkeypatch, press, callback):
        monkeypatch.setattr("expsolve.solver.driver.Driver.step", press)
        with pytest.raises(KeyboardInterrupt):
            entropy().solve(solver=ExpSolve(), callback=callback)

    def test_in_the_run_that_follows_a_ray(self, press):
        starts = []

        def callback(line):
            starts.append(line.iteration == 0)
            if sum(starts) == 2:
                press()

        with pytest.raises(KeyboardInterrupt):
            unbounded().solve(solver=ExpSolve(), callback=callback)


class TestName:
    def test_it_selects_the_solver(self):
        problem = entropy()
        problem.solve(solver="EXPSOLVE", tol=1e-6)
        assert problem.solver_stats.extra_stats.settings["tol"] == 1e-6
        assert "EXPSOLVE" in cp.installed_solvers()

    @pytest.mark.parametrize("atom", [cp.sum, cp.sum_squares, cp.norm, cp.log_sum_exp, cp.normNuc])
    def test_it_is_no_default(self, atom):
        X = cp.Variable((2, 2))
        _, chain, _ = cp.Problem(cp.Minimize(atom(X)), [X >= 1]).get_problem_data(None)
        assert chain.solver.name() != "EXPSOLVE"

    def test_it_is_no_last_resort(self, monkeypatch):
        solvers = importlib.import_module("cvxpy.reductions.solvers.defines").SOLVER_MAP_CONIC
        for name in set(solvers) - {"EXPSOLVE"}:
            monkeypatch.delitem(solvers, name)
        with pytest.raises(cp.SolverError, match="No installed solver"):
            entropy().solve()


class TestOptions:
    def test_those_of_the_call_override_those_of_the_solver(self):
        problem = entropy()
        problem.solve(solver=ExpSolve())
        problem.solve(solver=ExpSolve(method="ecos-exp", tol=1e-3), tol=1e-6)
        settings = problem.solver_stats.extra_stats.settings
        assert (settings["method"], settings["tol"]) == ("ecos-exp", 1e-6)

    def test_unknown_ones_are_refused(self):
        with pytest.raises(InputError, match="did you mean 'max_iter'"):
            entropy().solve(solver=ExpSolve(), max_iters=5)
        with pytest.raises(InputError, match="unknown setting 'eps'"):
            ExpSolve(eps=1e-3)

    def test_a_callback_must_be_a_function(self):
        with pytest.raises(InputError, match="callback must be a function"):
            entropy().solve(solver=ExpSolve(), callback=3)

    def test_the_table_appears_only_when_verbose(self, capfd):
        entropy().solve(solver=ExpSolve())
        assert capfd.readouterr() == ("", "")
        entropy().solve(solver=ExpSolve(), verbose=True, bibtex=True)
        out, err = capfd.readouterr()
        assert "dual objective" in err
        assert "@misc{expsolve," in out

    def test_statistics(self):
        problem = entropy()
        problem.solve(solver=ExpSolve())
        stats = problem.solver_stats
        result = stats.extra_stats
        assert isinstance(result, Result)
        assert (stats.solver_name, stats.num_iters) == ("EXPSOLVE", result.iterations)
        assert (stats.setup_time, stats.solve_time) == (result.seconds.setup, result.seconds.solve)


class TestParameters:
    """The nearest point to `target` with `weights @ x <= limit` has a closed form."""

    @pytest.fixture
    def built(self, monkeypatch):
        solvers, real = [], Solver.__init__
        monkeypatch.setattr(
            Solver, "__init__", lambda *a, **kw: solvers.append(a[0]) or real(*a, **kw)
        )
        return solvers

    def projector(self):
        x, target, weights = cp.Variable(3), cp.Parameter(3), cp.Parameter(3)
        limit, scale = cp.Parameter(), cp.Parameter(nonneg=True, value=1.0)
        cost = scale * cp.sum_squares(x) - 2 * target @ x
        problem = cp.Problem(cp.Minimize(cost), [weights @ x <= limit])

        def project(point, normal, height, factor=1.0, **options):
            point, normal = np.array(point, float), np.array(normal, float)
            target.value, weights.value = factor * point, normal
            limit.value, scale.value = height, factor
            problem.solve(solver="EXPSOLVE", **options)
            beyond = max(normal @ point - height, 0) / (normal @ normal)
            assert x.value == pytest.approx(point - beyond * normal, abs=1e-7)
            return problem.solver_stats.extra_stats.settings["init"]

        return project

    def test_one_solver_serves_every_kind_of_change(self, built):
        project = self.projector()
        assert project([1, 2, 3], [1, 1, 1], 1) != "warm"
        assert project([2, 2, 3], [1, 1, 1], 1) == "warm"
        assert project([2, 2, 3], [1, 0, -2], -9) == "warm"
        assert project([2, 2, 3], [1, 5, -2], -9, factor=7.0) == "warm"
        assert project([2, 2, 3], [1, 5, -2], -9, warm_start=False) != "warm"
        assert len(built) == 1

    def test_a_new_pattern_or_setting_gets_a_new_solver(self, built):
        project = self.projector()
        project([1, 2, 3], [1, 0, 0], 0)
        project([1, 2, 3], [1, 1, 0], 0)
        project([1, 2, 3], [1, 1, 0], np.inf)
        project([1, 2, 3], [1, 1, 0], 0)
        project([1, 2, 3], [1, 1, 0], 0, tol=1e-9)
        assert len(built) == 5

    def test_the_status_follows_the_parameters(self):
        x, floor = cp.Variable(), cp.Parameter()
        problem = cp.Problem(cp.Minimize(x), [cp.exp(x) <= 2, x >= floor])
        for floor.value, value in [(0, 0), (1, np.inf), (-np.inf, -np.inf), (0.5, 0.5)]:
            assert problem.solve(solver="EXPSOLVE") == pytest.approx(value, abs=1e-7)


def test_a_missing_cvxpy_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    monkeypatch.delitem(sys.modules, "expsolve.cvxpy")
    with pytest.raises(ImportError, match=r"pip install 'expsolve\[cvxpy\]'"):
        importlib.import_module("expsolve.cvxpy")
