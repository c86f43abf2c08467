"""The order and the units in which a problem is written do not change its answer."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import expsolve
from expsolve import Cone, Domain, Problem
from expsolve.domain import Kind
from expsolve.result import Status

FAMILIES = {"linear": ["L+"], "second-order": ["Q"], "exponential": ["EXP"], "power": ["POW"]}
FAMILIES |= {"rotated": ["QR"], "semidefinite": ["PSD"], "mixed": ["L+", "Q", "EXP", "POW"]}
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
    if name == "QR":
        return Cone(name), [u, v, np.sqrt(2 * u * v)], [v, u, -np.sqrt(2 * u * v)], [1, 1, 0.3]
    if name == "PSD":  # a dual's entry off the diagonal stands for two
        return Cone(name, 2), [u * u, u * v, v * v], [v * v, -2 * u * v, u * u], [1, 0.3, 1]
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


def automorphism(rng, domain, digits):
    """A map of the domain onto itself, and its inverse, that changes units by up to 10^digits.

    The entries of a cone get factors of their own, as far as the cone allows.
    """
    scales, cones = 10 ** rng.uniform(-digits, digits, len(domain)), domain.cones
    shear = np.zeros((len(domain), len(domain)))
    triples = zip(cones.kinds, cones.members.reshape(-1, 3), cones.weights[::3], strict=True)
    for kind, (i, j, k), alpha in triples:
        if kind == Kind.SECOND_ORDER:
            scales[[j, k]] = scales[i]
        elif kind == Kind.EXP:
            scales[k], shear[k, j] = scales[j], np.log(scales[i] / scales[j])
        elif kind == Kind.PSD:
            scales[j] = np.sqrt(scales[i] * scales[k])
        else:
            scales[k] = scales[i] ** (alpha or 0.5) * scales[j] ** (1 - (alpha or 0.5))
    one = np.eye(len(domain))
    return scales[:, None] * (one + shear), (one - shear) / scales


def scaled(problem, rng, rows=0, columns=0, b=1.0, c=1.0):
    """The problem in other units, and the factor on its optimum. All its limits are 0."""
    R, _ = automorphism(rng, problem.rows, rows)
    _, C = automorphism(rng, problem.variables, columns)
    domains = {"rows": problem.rows, "variables": problem.variables}
    return Problem(c * problem.c @ C, R @ problem.A @ C, b * R @ problem.b, **domains), b * c


def with_variables_in_rows(problem, rng):
    """The cones of variables become cones of rows, where each variable can have any units."""
    m, n = problem.A.shape
    rows, variables, units = problem.rows, problem.variables, 10 ** rng.uniform(-12, 12, n)
    both = Domain(
        np.append(rows.lower, variables.lower),
        np.append(rows.upper, variables.upper),
        rows.cones.joined(variables.cones, m),
    )
    A, b = np.vstack([problem.A.toarray(), np.eye(n)]), np.append(problem.b, np.zeros(n))
    return Problem(problem.c * units, A * units, b, rows=both), 1.0


def reordered(domain, order):
    cones = replace(domain.cones, members=np.argsort(order)[domain.cones.members])
    return Domain(domain.lower[order], domain.upper[order], cones)


def permuted(problem, rng):
    i, j = rng.permutation(len(problem.b)), rng.permutation(len(problem.c))
    domains = {"rows": reordered(problem.rows, i), "variables": reordered(problem.variables, j)}
    return Problem(problem.c[j], problem.A[i][:, j], problem.b[i], **domains), 1.0


def all_at_once(problem, rng):
    problem, _ = permuted(problem, rng)
    return scaled(problem, rng, 12, 12, *10 ** rng.uniform(-12, 12, 2))


CHANGES = {
    "none": lambda problem, rng: (problem, 1.0),
    "order": permuted,
    "rows": partial(scaled, rows=12),
    "columns": partial(scaled, columns=12),
    "single-variables": with_variables_in_rows,
    "small-b": partial(scaled, b=1e-12),
    "large-b": partial(scaled, b=1e12),
    "small-c": partial(scaled, c=1e-12),
    "large-c": partial(scaled, c=1e12),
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


@pytest.mark.parametrize("spoiled", ["x", "y"])
@pytest.mark.parametrize("family", ["linear", "second-order", "rotated", "power"])
def test_the_errors_of_an_answer_are_the_same_in_any_units(family, spoiled):
    rng = np.random.default_rng(list(family.encode()))
    problem, _ = planted(rng, FAMILIES[family], Status.OPTIMAL)
    result = expsolve.solve(problem)
    vectors = {"x": result.primal.x, "y": result.dual.y}
    vectors[spoiled] *= 1 + 1e-5 * rng.standard_normal(len(vectors[spoiled]))

    def errors(digits):
        r, c = (
            automorphism(rng, d, digits)[0].diagonal() for d in (problem.rows, problem.variables)
        )
        size, cost = 10 ** rng.uniform(-digits, digits, 2)
        A, b = r[:, None] * problem.A.toarray() / c, size * r * problem.b
        other = Problem(cost * problem.c / c, A, b, rows=problem.rows, variables=problem.variables)
        primal = replace(result.primal, x=size * c * vectors["x"])
        dual = replace(result.dual, y=cost * vectors["y"] / r, s=cost * result.dual.s / c)
        return expsolve.verify(other, replace(result, primal=primal, dual=dual)).errors

    stated = errors(0)
    assert stated.worst > 1e-6
    for _ in range(5):
        assert errors(12).worst == pytest.approx(stated.worst, rel=0.5)


@pytest.mark.parametrize("extreme", [1.7e308, 1e155, 1e-155, 5e-324])
@pytest.mark.parametrize("init", ["auto", "mehrotra"])
@pytest.mark.parametrize("seed", range(6))
def test_entries_at_the_ends_of_the_range_give_no_traceback(seed, init, extreme):
    rng = np.random.default_rng(seed)
    stated, _ = planted(rng, FAMILIES["mixed"], STATUSES[seed % 3])
    data = stated.c.copy(), stated.A.toarray(), stated.b.copy()
    for entries in data:
        chosen = rng.random(entries.shape) < rng.choice([0.05, 0.5])
        entries[chosen] = extreme * np.sign(entries[chosen])
    problem = Problem(*data, rows=stated.rows, variables=stated.variables)
    result = expsolve.solve(problem, init=init, max_iter=50)
    assert bool(expsolve.verify(problem, result)) == result.status.is_verdict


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
