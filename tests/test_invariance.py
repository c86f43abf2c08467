"""The order and the units in which a problem is written do not change its answer."""

from dataclasses import replace

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.result import Status

FAMILIES = {"linear": ["L+"], "second-order": ["Q"], "exponential": ["EXP"], "power": ["POW"]}
FAMILIES["mixed"] = ["L+", "Q", "EXP", "POW"]
STATUSES = [Status.OPTIMAL, Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE]


def cone_and_points(rng, name):
    """A cone, complementary points of it and of its dual, and a point inside both."""
    u, v = rng.uniform(0.5, 2, 2)
    if name == "L+":
        return Cone(name, 3), [u, 0, 0], [0, v, 1], [1, 1, 1]
    if name == "Q":
        return Cone(name), [np.hypot(u, v), u, v], [np.hypot(u, v), -u, -v], [2, u / 2, -v / 2]
    if name == "EXP":
        return Cone(name), [u, 1, np.log(u)], [v / u, v * (np.log(u) - 1), -v], [1.3, 0.8, -0.8]
    alpha = rng.uniform(0.1, 0.9)
    mean = u**alpha * v ** (1 - alpha)
    normal = [alpha / u, (1 - alpha) / v, -1 / mean]
    return Cone(name, 3, (alpha, 1 - alpha)), [u, v, mean], normal, [1, 1, 0.3]


def domain_and_points(rng, names, unconstrained):
    """As above, for a product. It ends in two entries that are free, or two that are zero."""
    cones, *points = zip(*(cone_and_points(rng, name) for name in names), strict=True)
    point, dual, inside = map(np.concatenate, points)
    ends = [rng.standard_normal(2), np.zeros(2)]
    end, dual_end = ends if unconstrained else ends[::-1]
    return (
        Domain.product([*cones, Cone("F" if unconstrained else "L=", 2)]),
        *map(np.append, (point, dual, inside, inside), (end, dual_end, end, dual_end)),
    )


def planted(rng, names, status):
    """A problem built around its solution or a strict certificate, and its optimal value.

    The other side of a certificate is strictly feasible, so that only one status is true.
    """
    variables, x, s, x_inside, s_inside = domain_and_points(rng, np.resize(names, 4), True)
    rows, slack, y, slack_inside, y_inside = domain_and_points(rng, np.resize(names, 4), False)
    A = rng.standard_normal((len(y), len(x))) * (rng.random((len(y), len(x))) < 0.5)
    b, c = slack - A @ x, y @ A + s
    if status == Status.PRIMAL_INFEASIBLE:
        A -= np.outer(y_inside, y_inside @ A + s_inside) / (y_inside @ y_inside)
        b -= y_inside * (b @ y_inside + 1) / (y_inside @ y_inside)
        c = (y + y_inside) @ A + s + 2 * s_inside
    if status == Status.DUAL_INFEASIBLE:
        A -= np.outer(A @ x_inside - slack_inside, x_inside) / (x_inside @ x_inside)
        c -= x_inside * (c @ x_inside + 1) / (x_inside @ x_inside)
        b = slack + 2 * slack_inside - A @ (x + x_inside)
    return Problem(c, A, b, rows=rows, variables=variables), c @ x


def factors(rng, domain):
    """From 1e-6 to 1e6. The members of a cone share one, which leaves the cone as it is."""
    scales, cones = 10 ** rng.uniform(-6, 6, len(domain)), domain.cones
    scales[cones.members] = np.repeat(scales[cones.members[cones.starts[:-1]]], cones.sizes)
    return scales


def scaled(problem, rows=1.0, columns=1.0, b=1.0, c=1.0):
    """The problem in other units, and the factor on its optimum. All its limits are 0."""
    A = np.reshape(rows, (-1, 1)) * problem.A.toarray() * columns
    domains = {"rows": problem.rows, "variables": problem.variables}
    return Problem(c * columns * problem.c, A, b * rows * problem.b, **domains), b * c


def reordered(domain, order):
    cones = replace(domain.cones, members=np.argsort(order)[domain.cones.members])
    return Domain(domain.lower[order], domain.upper[order], cones)


def permuted(problem, rng):
    i, j = rng.permutation(len(problem.b)), rng.permutation(len(problem.c))
    domains = {"rows": reordered(problem.rows, i), "variables": reordered(problem.variables, j)}
    return Problem(problem.c[j], problem.A[i][:, j], problem.b[i], **domains), 1.0


def all_at_once(problem, rng):
    problem, _ = permuted(problem, rng)
    b, c = 10 ** rng.uniform(-6, 6, 2)
    return scaled(problem, factors(rng, problem.rows), factors(rng, problem.variables), b, c)


CHANGES = {
    "none": lambda problem, rng: (problem, 1.0),
    "order": permuted,
    "rows": lambda problem, rng: scaled(problem, rows=factors(rng, problem.rows)),
    "columns": lambda problem, rng: scaled(problem, columns=factors(rng, problem.variables)),
    "small-b": lambda problem, rng: scaled(problem, b=1e-6),
    "large-b": lambda problem, rng: scaled(problem, b=1e6),
    "small-c": lambda problem, rng: scaled(problem, c=1e-6),
    "large-c": lambda problem, rng: scaled(problem, c=1e6),
    "all": all_at_once,
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("status", STATUSES, ids=str)
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("seed", range(2))
def test_the_status_and_the_rescaled_optimum_stay(seed, family, status, change):
    rng = np.random.default_rng([seed, *family.encode()])
    original, optimum = planted(rng, FAMILIES[family], status)
    problem, factor = CHANGES[change](original, rng)
    result = expsolve.solve(problem)
    assert result.status == status
    verification = expsolve.verify(problem, result)
    assert verification, verification.reason
    if status == Status.OPTIMAL:
        assert result.objective / factor == pytest.approx(optimum, rel=1e-6)


@pytest.mark.parametrize("width", [20, 40])
def test_the_negligible_tails_of_a_kernel_change_neither_the_answer_nor_the_work(width):
    """Fit a sine with Gaussians, in the l1 norm and with an l1 penalty."""
    at = np.random.default_rng(0).uniform(0, width, 60)
    kernel = np.exp(-((at[:, None] - np.linspace(0, width, 20)) ** 2) / 2)

    def fit(K):
        A, costs = np.hstack([K, -K, np.eye(60), -np.eye(60)]), np.repeat([0.1, 1], [40, 120])
        return expsolve.solve(Problem(costs, A, -np.sin(at), variables=[Cone("L+", 160)]))

    whole, trimmed = fit(kernel), fit(np.where(kernel > 1e-12, kernel, 0))
    assert whole.status == Status.OPTIMAL
    assert whole.objective == pytest.approx(trimmed.objective, rel=1e-7)
    assert whole.iterations <= trimmed.iterations + 3
