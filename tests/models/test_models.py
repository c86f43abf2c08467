"""Each builder against a closed form or a smooth solve, and what all of them share."""

import copy

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.optimize import minimize, root
from scipy.special import expit, softmax, xlogy

import expsolve
from expsolve import InputError
from expsolve.models import (
    entropy,
    geometric_program,
    logistic_regression,
    lp_norm,
    separable_program,
    separating_ellipsoid,
)

# On a curved boundary, points and multipliers have the square root of the objective's error.
TOL, VALUE, POINT = 1e-11, 1e-8, 2e-5


def solution(model):
    return model.recover(expsolve.solve(model.problem, tol=TOL))


def assert_near(found, expected):
    assert_allclose(found, expected, rtol=POINT, atol=POINT)


def smooth_solve(cost, start, inequalities, equalities):
    """The minimizer and minimum under `inequalities(x) >= 0` and `equalities(x) = 0`."""
    constraints = [{"type": "ineq", "fun": inequalities}, {"type": "eq", "fun": equalities}]
    found = minimize(cost, start, method="SLSQP", jac="3-point", constraints=constraints, tol=1e-13)
    assert found.success
    return found.x, found.fun


def slopes(optimum, data, step=1e-4):
    steps = step * np.eye(len(data))
    return np.array([optimum(data + h) - optimum(data - h) for h in steps]) / (2 * step)


class TestGeometric:
    exponents = np.array(
        [[-1, -1, -1], [1, 0, 0.5], [1, 1, 0], [0, 1, 1], [1, 0, 1], [0, -1, 0], [1, 0, 0]]
    )
    coefficients = np.array([4, 0.3, 0.2, 0.4, 0.3, 1.3, 0.01])
    groups = np.array([0, 0, 1, 1, 1, 2, 3])

    def smooth(self, logs):
        """`logs` are those of the coefficients, and last that of the equality's."""

        def posynomials(y):
            return np.log(np.bincount(self.groups, np.exp(self.exponents @ y + logs[:-1])))

        return smooth_solve(
            lambda y: posynomials(y)[0],
            np.zeros(3),
            lambda y: -posynomials(y)[1:],
            lambda y: y[0] - y[2] + logs[-1],
        )

    def test_agrees_with_a_smooth_solve(self):
        equalities = ([[1, 0, -1]], [0.5])
        found = solution(
            geometric_program(self.exponents, self.coefficients, self.groups, equalities=equalities)
        )
        logs = np.log([*self.coefficients, 0.5])
        y, least = self.smooth(logs)
        expected = slopes(lambda logs: self.smooth(logs)[1], logs)
        assert found.objective == pytest.approx(np.exp(least), rel=VALUE)
        assert_near(found.t, np.exp(y))
        assert_near(found.term_multipliers, expected[:-1])
        assert_near(found.equality_multipliers, expected[-1:])
        assert_near(found.multipliers, np.bincount(self.groups, expected[:-1]))

    def test_without_constraints(self):
        found = solution(geometric_program([[1], [-1]], [1, 9], [0, 0]))
        assert_near([found.objective, *found.t, *found.term_multipliers], [6, 3, 0.5, 0.5])

    def test_approximations_are_feasible_and_approach_the_optimum(self):
        data = (self.exponents, self.coefficients, self.groups)
        least = solution(geometric_program(*data)).objective
        excess = []
        for power in (10, 100, 1000):
            model = geometric_program(*data, lp_power=power)
            found = model.recover(expsolve.solve(model.problem))
            terms = self.coefficients * (found.t**self.exponents).prod(axis=1)
            assert np.bincount(self.groups, terms)[1:].max() <= 1 + 1e-7
            excess.append(found.objective / least - 1)
        assert 0 < 25 * excess[2] < 5 * excess[1] < excess[0]


class TestEntropy:
    def test_gives_the_gibbs_distribution(self):
        faces, prior = np.arange(1.0, 7), np.array([1, 2, 3, 3, 2, 1]) / 12
        x = softmax(0.4 * faces + np.log(prior))
        A = np.array([np.ones(6), faces])
        found = solution(entropy(A, A @ x, prior=prior))
        assert found.objective == pytest.approx(x @ np.log(x / prior), abs=VALUE)
        assert_near(found.x, x)
        assert_near(found.multipliers, [1 - np.log(prior @ np.exp(0.4 * faces)), 0.4])

    def test_with_inequalities(self):
        found = solution(entropy([[1, 1, 1]], [1], inequalities=(np.eye(2, 3), [0.2, 0.9])))
        assert_near(found.x, [0.2, 0.4, 0.4])
        assert_near(found.multipliers, [1 + np.log(0.4)])
        assert_near(found.inequality_multipliers, [np.log(2), 0])

    def test_with_an_entry_forced_to_zero(self):
        found = solution(entropy([[1, 1, 1], [1, 0, 0]], [1, 0]))
        assert found.x.min() >= 0
        assert found.objective == pytest.approx(-np.log(2), abs=VALUE)


class TestLogistic:
    random = np.random.default_rng(0)
    features = random.normal(size=(60, 4))
    labels = random.random(60) < expit(features @ [2, -1, 0, 0] + 0.5)

    @pytest.mark.parametrize("intercept", [True, False])
    def test_solves_the_likelihood_equations(self, intercept):
        X = np.column_stack([self.features, np.ones(60)]) if intercept else self.features
        w = root(lambda w: X.T @ (self.labels - expit(X @ w)), np.zeros(X.shape[1]), tol=1e-12).x
        found = solution(logistic_regression(self.features, self.labels, intercept=intercept))
        loss = np.logaddexp(0, X @ w).sum() - self.labels @ X @ w
        assert found.objective == pytest.approx(loss, rel=VALUE)
        assert_near([*found.coefficients, found.intercept], [*w, 0][:5])
        assert_near(found.multipliers, self.labels - expit(X @ w))

    def test_penalty_agrees_with_a_smooth_solve_in_split_variables(self):
        signs = 2.0 * self.labels - 1

        def cost(v):
            margins = signs * (self.features @ (v[:4] - v[4:8]) + v[8])
            return np.logaddexp(0, -margins).sum() + 4 * v[:8].sum()

        v, least = smooth_solve(cost, np.zeros(9), lambda v: v[:8], lambda v: np.zeros(0))
        found = solution(logistic_regression(self.features, signs, l1=4))
        assert found.objective == pytest.approx(least, rel=VALUE)
        assert_near([*found.coefficients, found.intercept], [*(v[:4] - v[4:8]), v[8]])
        assert_near(found.multipliers, self.labels - expit(self.features @ (v[:4] - v[4:8]) + v[8]))
        assert np.abs(found.coefficients).min() < VALUE


# Each function with a parameter, its formula, and its derivative.
TABLE = {
    "power": (2.5, lambda x, p: abs(x) ** p / p, lambda x, p: np.sign(x) * abs(x) ** (p - 1)),
    "root": (0.3, lambda x, p: -(x**p) / p, lambda x, p: -(x ** (p - 1))),
    "inverse": (1.5, lambda x, p: x**-p / p, lambda x, p: -(x ** (-p - 1))),
    "exp": (0, lambda x, p: np.exp(x), lambda x, p: np.exp(x)),
    "neg_log": (0, lambda x, p: -np.log(x), lambda x, p: -1 / x),
    "x_log_x": (0, lambda x, p: xlogy(x, x), lambda x, p: np.log(x) + 1),
    "circle": (2, lambda x, p: -np.sqrt(p**2 - x**2), lambda x, p: x / np.sqrt(p**2 - x**2)),
    "hyperbola": (3, lambda x, p: p * np.hypot(1, x), lambda x, p: p * x / np.hypot(1, x)),
}


class TestSeparable:
    @pytest.mark.parametrize("theta", [1, 2.5])
    @pytest.mark.parametrize("name", TABLE)
    def test_each_function_has_its_value_and_slope(self, name, theta):
        p, f, derivative = TABLE[name]
        scaled = None if theta == 1 else ([[0]], [theta])
        found = solution(
            separable_program(
                [1], [[0]], [0.7], name, [0], [[1]], [0], parameters=p, perspective=scaled
            )
        )
        assert found.objective == pytest.approx(-theta * f(0.7 / theta, p), abs=VALUE)
        assert_near(found.term_multipliers, [-derivative(0.7 / theta, p)])

    @pytest.mark.parametrize("name", TABLE)
    def test_theta_stays_nonnegative(self, name):
        data = ([-1], [[0]], [0], name, [0], None, [1e3])
        model = separable_program(
            *data, parameters=TABLE[name][0], perspective=([[-1]], [0]), equalities=([[1]], [-1])
        )
        assert expsolve.solve(model.problem).status == "primal_infeasible"

    def test_a_mixture_with_a_planted_optimum(self):
        random = np.random.default_rng(1)
        names, groups = list(TABLE)[::-1], np.arange(8) % 3
        A, B, E, y = (random.normal(size=shape) for shape in [(8, 6), (3, 6), (1, 6), 6])
        x, z = random.uniform(0.5, 1.5, 8), np.array([1, 0.5, 2])
        terms = zip(x, (TABLE[name] for name in names), strict=True)
        p, values, derivatives = np.transpose([(p, f(x, p), g(x, p)) for x, (p, f, g) in terms])
        # These data make y, with the multipliers z and 3, satisfy the optimality conditions.
        objective = B.T @ z - A.T @ (z[groups] * derivatives) + 3 * E[0]
        data = (objective, A, x + A @ y, names, groups, B, np.bincount(groups, values) + B @ y)
        found = solution(separable_program(*data, parameters=p, equalities=(E, E @ y)))
        assert found.objective == pytest.approx(objective @ y, rel=VALUE)
        assert_near(found.y, y)
        assert_near([*found.multipliers, *found.equality_multipliers], [*z, 3])
        assert_near(found.term_multipliers, -z[groups] * derivatives)

    def test_geometric_cone(self):
        # The largest theta with exp(-1 / theta) + exp(-2 / theta) <= 1 involves the golden ratio.
        data = ([1], np.zeros((2, 1)), [-1, -2], "exp", [0, 0], [[-1]], [0])
        found = solution(separable_program(*data, perspective=([[-1]], [0])))
        assert found.objective == pytest.approx(1 / np.log((1 + 5**0.5) / 2), rel=VALUE)

    def test_extended_geometric_cone(self):
        # Minimize kappa + 2 x over (x, 1, kappa); only the cone's x >= 0 keeps x from -log 2.
        data = ([-2, -1], [[1, 0]], [0], "exp", [0], [[0, -1], [-1, 0]], [0, 0])
        found = solution(separable_program(*data))
        assert_near([*found.y, *found.multipliers], [0, 1, 1, 1])

    @pytest.mark.parametrize("p", [1.2, 2, 7])
    def test_lp_ball_gives_the_dual_norm(self, p):
        b, center = np.array([1, -2, 0.5]), np.array([3, 0, -1])
        norm = np.linalg.norm(b, p / (p - 1))
        found = solution(lp_norm(b, np.eye(3), center, p, [0, 0, 0], None, [1 / p]))
        assert found.objective == pytest.approx(b @ center + norm, rel=VALUE)
        assert_near(found.y, center + np.sign(b) * abs(b / norm) ** (1 / (p - 1)))
        assert_near([*found.multipliers, *found.term_multipliers], [norm, *b])

    def test_lp_norm_agrees_with_a_smooth_solve(self):
        random = np.random.default_rng(2)
        A, B, b, c = (random.normal(size=shape) for shape in [(6, 3), (2, 3), 3, 6])
        p, groups = random.uniform(1.5, 4, 6), np.array([1, 0, 0, 1, 0, 1])

        def smooth(d):
            def room(y):
                return d - B @ y - np.bincount(groups, abs(c - A @ y) ** p / p)

            return smooth_solve(lambda y: -b @ y, np.zeros(3), room, lambda y: np.zeros(0))

        d = np.bincount(groups, abs(c) ** p / p) + 1
        found = solution(lp_norm(b, A, c, p, groups, B, d))
        y, least = smooth(d)
        assert found.objective == pytest.approx(-least, rel=VALUE)
        assert_near(found.y, y)
        assert_near(found.multipliers, slopes(lambda d: -smooth(d)[1], d))


class TestEllipsoid:
    angles = np.linspace(0, 2 * np.pi, 7, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])

    @pytest.mark.parametrize("stretch", [np.eye(2), np.array([[1e3, 2], [-500, 0.1]])])
    def test_finds_the_images_of_two_circles(self, stretch):
        center = np.array([1e4, -3])
        inside, outside = (center + radius * self.circle @ stretch for radius in (1, 3))
        found = solution(separating_ellipsoid(inside, outside))
        assert found.ratio == pytest.approx(3, rel=VALUE)
        assert_near((found.center - center) @ np.linalg.inv(stretch), 0)
        assert_near(stretch @ found.shape @ stretch.T, np.eye(2) / 4)
        assert_near([found.inside_multipliers.sum(), found.outside_multipliers.sum()], [1, 1 / 9])

    def test_on_a_line(self):
        found = solution(separating_ellipsoid([[0], [0.5], [2]], [[-5], [4]]))
        assert_near([found.ratio, *found.center, *found.shape[0]], [3, 1, 1 / 4])
        assert_near(found.inside_multipliers, [1 / 3, 0, 2 / 3])
        assert_near(found.outside_multipliers, [0, 1 / 9])

    @pytest.mark.parametrize(
        ("inside", "outside"),
        [
            ([[0, 0], [1, 0], [0, 50], [1, 50]], [[-1, 25], [2, 25]]),
            ([[0, 0]], [[1, 1], [2, -1]]),
            ([[0, 0], [1, 0]], [[3, 0]]),
        ],
        ids=["slab", "point", "line"],
    )
    def test_degenerate_ellipsoids_separate(self, inside, outside):
        model = separating_ellipsoid(inside, outside)
        found = model.recover(expsolve.solve(model.problem))
        offsets = np.vstack([inside, outside]) - found.center
        held = (offsets @ found.shape * offsets).sum(axis=1) < 1
        assert held.tolist() == [True] * len(inside) + [False] * len(outside)

    def test_says_when_none_separates(self):
        model = separating_ellipsoid(self.circle, [[0, 0], [5, 5]])
        with pytest.raises(InputError, match=r"no ellipsoid.*try an overlap"):
            solution(model)

    def test_an_overlap_lets_strays_off(self):
        """Each set has a ring beyond the other's. Symmetry keeps the answer a pair of circles."""
        inside = np.vstack([self.circle] * 10 + [4 * self.circle])
        outside = np.vstack([3 * self.circle] * 10 + [self.circle / 2])
        found = solution(separating_ellipsoid(inside, outside, overlap=0.5))
        assert_near([found.ratio, *found.center, *found.shape.ravel()], [3, 0, 0, 0.25, 0, 0, 0.25])

    @pytest.mark.parametrize("overlap", [0.3, 0.6])
    def test_at_most_that_share_of_each_cloud_strays(self, overlap):
        rng = np.random.default_rng(0)
        inside, outside = rng.normal(size=(200, 3)), 3 * rng.normal(size=(300, 3)) + 1
        found = solution(separating_ellipsoid(inside, outside, overlap=overlap))
        sizes = [
            np.sqrt(((points - found.center) @ found.shape * (points - found.center)).sum(axis=1))
            for points in (inside, outside)
        ]
        inner = 2 / (1 + found.ratio)
        assert overlap - 0.06 < (sizes[0] > inner * (1 + 1e-6)).mean() <= overlap
        assert 0 < (sizes[1] < found.ratio * inner * (1 - 1e-6)).mean() <= overlap
        assert (sizes[0] < 1).mean() > 0.75 < (sizes[1] > 1).mean()

    @pytest.mark.parametrize("overlap", [-0.1, 1, "some"])
    def test_refuses_an_overlap_that_is_no_share(self, overlap):
        with pytest.raises(InputError, match="overlap must be"):
            separating_ellipsoid(self.circle, 2 * self.circle, overlap=overlap)


MATRIX = np.array([[-1.0, -1], [1, 0], [0, 1]])
EXAMPLES = [
    (geometric_program, [MATRIX, np.array([1.0, 2, 3]), np.array([0, 1, 1])]),
    (entropy, [MATRIX.T.copy(), np.array([1.0, 2])]),
    (logistic_regression, [np.vstack([MATRIX, MATRIX, MATRIX]), np.arange(9) % 2]),
    (lp_norm, [[1, 2], MATRIX, np.ones(3), [1.5, 2, 3], [0, 1, 0], np.eye(2), [4, 5]]),
    (
        separable_program,
        [[1, 2], MATRIX, np.ones(3), ["exp", "neg_log", "x_log_x"], [0, 0, 0], None, [4]],
    ),
    (separating_ellipsoid, [MATRIX, np.vstack([3 * MATRIX, -4 * MATRIX])]),
]


@pytest.mark.parametrize(("build", "data"), EXAMPLES, ids=[pair[0].__name__ for pair in EXAMPLES])
class TestEveryBuilder:
    def test_survives_cbf(self, build, data, tmp_path):
        model = build(*data)
        expsolve.write(model.problem, tmp_path / "model.cbf")
        result = expsolve.solve(expsolve.read(tmp_path / "model.cbf"), tol=TOL)
        for found, expected in zip(model.recover(result), solution(model), strict=True):
            assert_near(found, expected)

    def test_takes_sparse_data(self, build, data):
        sparse = [sp.coo_matrix(item) if np.ndim(item) == 2 else item for item in data]
        assert not (build(*sparse).problem.A - build(*data).problem.A).count_nonzero()

    def test_neither_changes_nor_keeps_its_data(self, build, data):
        given = copy.deepcopy(data)
        model = build(*given)
        result = expsolve.solve(model.problem)
        before = model.recover(result)
        np.testing.assert_equal(given, data)
        for item in given:
            if isinstance(item, np.ndarray):
                item[:] = 0
        np.testing.assert_equal(model.recover(result), before)


def test_large_models_stay_sparse():
    n = 50_000  # a dense matrix of this order would take 20 GB
    eye, ones, each = sp.eye_array(n), np.ones(n), np.arange(n)
    for model in (
        geometric_program(eye, ones, each // 2),
        entropy(eye, ones),
        logistic_regression(eye, each % 2, l1=1),
        lp_norm(ones, eye, ones, 3, each, eye, ones),
    ):
        assert model.problem.A.nnz <= 10 * n


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (entropy([[1, 1]], [-1]), {}, "infeasible"),
        (geometric_program([[1]], [1], [0]), {}, "unbounded"),
        (entropy([[1, 2, 3]], [1]), {"max_iter": 1}, "stopped short"),
    ],
)
def test_recover_refuses_a_result_without_a_solution(model, settings, message):
    result = expsolve.solve(model.problem, **settings)
    with pytest.raises(InputError, match=message):
        model.recover(result)


def test_recover_refuses_the_result_of_another_problem():
    with pytest.raises(InputError, match="another problem"):
        entropy([[1, 1]], [1]).recover(expsolve.solve(entropy([[1, 1, 1]], [1]).problem))


ONE, TWO = [[1.0]], [[1.0], [2.0]]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: geometric_program([1], [1], [0]), "exponents must be a matrix"),
        (lambda: geometric_program([[1], [1, 2]], [1, 1], [0, 0]), "exponents must be a matrix"),
        (lambda: geometric_program([["a"]], [1], [0]), "exponents must be a matrix"),
        (lambda: geometric_program(ONE, [0], [0]), "coefficients must be positive"),
        (lambda: geometric_program(TWO, [1, 1], [1, 1]), "posynomial 0 has no term"),
        (lambda: geometric_program(TWO, [1, 1], [0, 0.5]), "whole numbers"),
        (lambda: geometric_program(TWO, [1, 1], [0, 0], lp_power=2), "lp_power must exceed 2"),
        (lambda: geometric_program(ONE, [1], [0], equalities=ONE), "must be a pair"),
        (lambda: geometric_program(ONE, [1], [0], equalities=(ONE, [-1])), "must be positive"),
        (lambda: entropy([[np.nan]], [1]), "A has an entry that is NaN"),
        (lambda: entropy(ONE, [1, 2]), "b must be a vector of length 1"),
        (lambda: entropy(ONE, [1], prior=[0]), "prior must be positive"),
        (lambda: entropy(ONE, [1], inequalities=([[1, 1]], [1])), "must have 1 columns"),
        (lambda: logistic_regression(TWO, [1, 2]), "labels must be"),
        (lambda: logistic_regression(TWO, [-1, 0]), "labels must be"),
        (lambda: logistic_regression(np.zeros((0, 2)), []), "at least one sample"),
        (lambda: logistic_regression(TWO, [0, 1], l1=-1), "l1 must be nonnegative"),
        (lambda: logistic_regression(TWO, [0, 1], l1=np.nan), "l1 must be a finite number"),
        (lambda: lp_norm([1], ONE, [1], [1], [0], ONE, [1]), "term 0 has p = 1"),
        (lambda: lp_norm([1], ONE, [1], [2], [1], ONE, [1]), "from 0 to 0"),
        (lambda: lp_norm([1], ONE, [1], [2], [0], TWO, [1]), "B must have 1 rows"),
        (lambda: separable_program([1], ONE, [1], "sin", [0], None, [1]), "function 'sin'"),
        (lambda: separable_program([1], ONE, [1], ["exp"] * 2, [0], None, [1]), "one name"),
        (lambda: separable_program([1], ONE, [1], "root", [0], None, [1]), "needs 0 < p < 1"),
        (lambda: separating_ellipsoid(ONE, [[1, 2]]), "outside must have 1 columns"),
        (lambda: separating_ellipsoid(ONE, np.zeros((0, 1))), "each hold a point"),
    ],
)
def test_bad_data_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
