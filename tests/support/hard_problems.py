"""Small problems that defeat other solvers, written naively, with answers found another way."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import kl_div, logsumexp

from expsolve import Cone, Domain, Problem
from expsolve.result import Status


class Hard(NamedTuple):
    build: Callable[[], Problem]
    statuses: frozenset[Status]  # those that are not false
    objective: float | None  # the infimum or supremum, where it is finite


OPTIMAL = frozenset({Status.OPTIMAL})
INFEASIBLE = frozenset({Status.PRIMAL_INFEASIBLE})
UNBOUNDED = frozenset({Status.DUAL_INFEASIBLE})
UNATTAINED = frozenset({Status.ILL_POSED, Status.OPTIMAL, Status.NEAR_OPTIMAL})
WEAKLY_INFEASIBLE = INFEASIBLE | {Status.ILL_POSED}
WEAKLY_UNBOUNDED = UNBOUNDED | {Status.ILL_POSED}


def affine(*counts):
    """The constant 1, then groups of variables. An expression is a row, with its constant first."""
    one, *groups = np.split(np.eye(1 + sum(counts)), np.cumsum([1, *counts[:-1]]))
    return one[0], *groups


def model(objective, *constraints, **options):
    """A constraint is a list of cones and the expressions that lie in them."""
    cones = [cone for cones, _ in constraints for cone in cones]
    rows = np.vstack([rows for _, rows in constraints])
    return Problem(
        objective[1:], rows[:, 1:], rows[:, 0], rows=cones, offset=objective[0], **options
    )


def within(name, *expressions):
    rows = np.vstack(expressions)
    return [Cone(name, len(rows))], rows


def triples(cone, *members):
    rows = np.stack(np.broadcast_arrays(*map(np.atleast_2d, members)), axis=1)
    return [cone] * len(rows), rows.reshape(3 * len(rows), -1)


def exponential(x, y, z):
    """`x >= y exp(z / y)`, entry by entry."""
    return triples(Cone("EXP"), x, y, z)


def power(alpha, x, y, z):
    """`x^alpha y^(1 - alpha) >= |z|`, entry by entry."""
    return triples(Cone("POW", 3, (alpha, 1 - alpha)), x, y, z)


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-300, maxiter=500)


def raked_table(order, seed):
    """The table of counts nearest in KL divergence with given margins, by proportional fitting."""
    counts, other = np.round(10 ** np.random.default_rng(seed).uniform(3, 5, (2, order, order)))
    fitted = counts.copy()
    for axis in (0, 1) * 300:
        fitted *= other.sum(axis, keepdims=True) / fitted.sum(axis, keepdims=True)

    def build():
        one, x, t = affine(order**2, order**2)
        excess = x.reshape(order, order, -1) - other[..., None] * one
        prior = np.outer(counts, one)
        margins = within("L=", excess.sum(0), excess.sum(1))
        return model((t - x + prior).sum(0), exponential(prior, x, -t), margins)

    return Hard(build, OPTIMAL, kl_div(fitted, counts).sum())


def log_sum_exp(n, seed):
    """Spend a budget to lower the soft maximum of costs: the highest come down to one level."""
    costs, budget = np.random.default_rng(seed).uniform(1000, 9000, n), 500.0 * n
    level = root(lambda level: np.maximum(costs - level, 0).sum() - budget, 0, 9000)

    def build():
        one, x, u, (t,) = affine(n, n, 1)
        terms = exponential(u, one, np.outer(costs, one) - x - t)
        return model(t, terms, within("L+", one - u.sum(0), budget * one - x.sum(0), x))

    return Hard(build, OPTIMAL, logsumexp(np.minimum(costs, level)))


def soft_minimum(n, seed):
    """Expected cost less entropy. All but a few of the optimal probabilities underflow."""
    costs = np.random.default_rng(seed).uniform(1000, 9000, n)

    def build():
        one, p, t = affine(n, n)
        return model(costs @ p + t.sum(0), exponential(one, p, -t), within("L=", p.sum(0) - one))

    return Hard(build, OPTIMAL, -logsumexp(-costs))


def channel_capacity(n, budget, seed, *, noise_grows_with_bandwidth=False):
    """Share power to maximize `sum(bandwidth log(1 + gain power / noise))`, by water-filling."""
    bandwidth = np.random.default_rng(seed).uniform(0.5e7, 2e7, n)
    gain = np.geomspace(1e-7, 1e-1, n)
    noise = bandwidth if noise_grows_with_bandwidth else np.ones(n)

    def filled(level):
        return np.maximum(level * bandwidth - noise / gain, 0)

    powers = filled(root(lambda level: filled(level).sum() - budget, 0, 1e9))

    def build():
        one, p, t = affine(n, n)
        floor = np.outer(noise, one)
        rates = exponential(floor + gain[:, None] * p, floor, t)
        limits = within("L+", budget * one - p.sum(0), p)
        return model(bandwidth / noise @ t, rates, limits, maximize=True)

    return Hard(build, OPTIMAL, bandwidth @ np.log1p(gain * powers / noise))


def norm_by_power_cones(n, seed):
    """Least squares, with the 2-norm of 250 residuals written as any p-norm would be."""
    rng = np.random.default_rng(seed)
    A, b = rng.standard_normal((250, n)), rng.standard_normal(250)

    def build():
        one, x, r, (t,) = affine(n, 250, 1)
        return model(t, power(0.5, r, t, A @ x - np.outer(b, one)), within("L=", r.sum(0) - t))

    return Hard(build, OPTIMAL, np.linalg.norm(A @ np.linalg.lstsq(A, b, rcond=None)[0] - b))


def hanging_chain(links, length):
    """Between (0, 0) and (1, 0). The horizontal tension is the same in each link."""
    link, load = length / links, np.arange(links) - (links - 1) / 2
    tension = root(lambda h: link * (h / np.hypot(h, load)).sum() - 1, 1e-9, 1e9)
    heights = np.cumsum(link * load / np.hypot(tension, load))

    def build():
        one, x, y = affine(links + 1, links + 1)
        lengths = triples(Cone("Q"), link * one, np.diff(x, axis=0), np.diff(y, axis=0))
        return model(y.sum(0), lengths, within("L=", x[0], y[0], x[-1] - one, y[-1]))

    return Hard(build, OPTIMAL, heights.sum())


def log_det(order, spread, seed):
    """Maximize `log det X - tr(S X)`, so that X is the inverse of the covariance S."""
    samples = np.random.default_rng(seed).standard_normal((2 * order, order))
    S = np.cov(samples * np.geomspace(1, spread, order), rowvar=False)

    def build():
        i, j = np.tril_indices(order)
        one, x, z, t = affine(len(i), len(i), order)
        block = np.zeros((2 * order, 2 * order, len(one)))  # the lower half of [X Z; Z' diag(Z)]
        block[i, j], block[order + j, i] = x, z
        diagonal = np.arange(order, 2 * order)
        block[diagonal, diagonal] = z[i == j]
        semidefinite = [Cone("PSD", 2 * order)], block[np.tril_indices(2 * order)]
        trace = (S[i, j] * np.where(i == j, 1, 2)) @ x
        return model(t.sum(0) - trace, semidefinite, exponential(z[i == j], one, t), maximize=True)

    return Hard(build, OPTIMAL, -np.linalg.slogdet(S)[1] - order)


def entropy_at_least(n, excess):
    """No objective: find a distribution whose entropy is `excess` above the greatest possible."""

    def build():
        one, p, t = affine(n, n)
        enough = within("L+", t.sum(0) - (np.log(n) + excess) * one)
        return model(0 * one, exponential(one, p, t), within("L=", p.sum(0) - one), enough)

    return Hard(build, INFEASIBLE, None) if excess > 0 else Hard(build, OPTIMAL, 0.0)


def transport_short_of_supply(n, seed):
    """The demands exceed the supplies by 1e-4 in all."""
    rng = np.random.default_rng(seed)
    costs, supply = rng.uniform(1, 10, n * n), rng.uniform(1, 10, n)
    demand = rng.dirichlet(np.ones(n)) * (supply.sum() + 1e-4)

    def build():
        one, x = affine(n * n)
        sent, received = x.reshape(n, n, -1).sum(1), x.reshape(n, n, -1).sum(0)
        balances = np.outer(supply, one) - sent, received - np.outer(demand, one)
        return model(costs @ x, within("L+", *balances, x))

    return Hard(build, INFEASIBLE, None)


def balls_apart():
    """Two unit balls with 1e-4 between them."""
    one, x = affine(4)
    shifted = x - (2 + 1e-4) / 2 * one
    return model(x[0], within("Q", one, x), within("Q", one, shifted))


def infeasible_on_both_sides():
    one, (x, y) = affine(2)
    return model(-x - y, within("L+", x - y - one, y - x - one, x, y))


def huge_bounds(bound, cone, seed):
    """Bounds that stand for "none", on a problem built around its optimality conditions."""
    rng = np.random.default_rng(seed)
    slack, multiplier = {
        "L+": ([0, 0, 1], [1, 2, 0]),
        "Q": ([5, 3, 4], [1, -0.6, -0.8]),
        "EXP": ([1, 1, 0], [1, -1, -1]),
    }[cone]
    A, x = rng.standard_normal((24, 8)), rng.standard_normal(8)
    b, c = np.tile(slack, 8) - A @ x, np.tile(multiplier, 8) @ A
    box = Domain(np.full(8, -bound), bound)
    return Hard(lambda: Problem(c, A, b, rows=[Cone(cone)] * 8, variables=box), OPTIMAL, c @ x)


def separable_logistic(samples, features, seed):
    """The loss tends to 0 as the weights grow along a separating direction."""
    rng = np.random.default_rng(seed)
    points = rng.standard_normal((samples, features))
    signed = points * np.sign(points @ rng.standard_normal((features, 1)))

    def build():
        one, w, t, u, v = affine(features, samples, samples, samples)
        terms = exponential(u, one, -t), exponential(v, one, -signed @ w - t)
        return model(t.sum(0), *terms, within("L+", one - u - v))

    return Hard(build, UNATTAINED, 0.0)


def square_roots(n, cone):
    """Unbounded, though no ray improves the objective."""

    def build():
        one, x, t = affine(n, n)
        roots = power(0.5, x, one, t) if cone == "POW" else triples(Cone("QR"), x, one / 2, t)
        return model(t.sum(0), roots, maximize=True)

    return Hard(build, WEAKLY_UNBOUNDED, None)


# The rest are from F. Glineur, Topics in Convex Optimization (2001): 3.3, 4.3.3 and 5.3.4.


def hyperbola(cost, equation=(0, 0, 0)):
    """Minimize `cost'(p, q)` with `[p 1; 1 q]` semidefinite and `equation'(p, q, -1) = 0`."""
    count = 1 + any(equation)
    A, b = [[0, 1, 0], [equation[0], 0, equation[1]]], [-1, -equation[2]]
    return lambda: Problem([cost[0], 0, cost[1]], A[:count], b[:count], variables=[Cone("PSD", 2)])


def duality_gap(weight):
    """The optimum is `weight`, and that of the dual is -2."""
    A = [[0, 1, 0, 0, 0, 1], [0, 0, 1, 0, 0, 0]]
    return lambda: Problem([0, -2, 0, 0, 0, weight], A, [-1, 0], variables=[Cone("PSD", 3)])


def cubic(limit):
    """Maximize y with `|5 - y|^3 / 3 <= limit`."""
    one, (y,), (t,) = affine(1, 1)
    constraints = power(1 / 3, t, one, 5 * one - y), within("L+", limit * one - t / 3)
    return lambda: model(y, *constraints, maximize=True)


def geometric(gain, *posynomials):
    """Maximize `gain'y`, where each posynomial's terms `exp(term'(y, 1))` sum to 1 at most."""

    def build():
        one, y, *bounds = affine(len(gain), *map(len, posynomials))
        constraints = []
        for terms, u in zip(posynomials, bounds, strict=True):
            exponents = np.array(terms) @ np.vstack([y, one])
            constraints += [exponential(u, one, exponents), within("L+", one - u.sum(0))]
        return model(gain @ y, *constraints, maximize=True)

    return build


HARD: dict[str, Hard] = {
    **{f"kl-{order}": raked_table(order, seed=order) for order in (3, 8, 20)},
    **{f"log-sum-exp-{n}": log_sum_exp(n, seed=n) for n in (5, 40, 200)},
    **{f"soft-minimum-{n}": soft_minimum(n, seed=n) for n in (5, 200)},
    "capacity-4": channel_capacity(4, 1.0, seed=0),
    "capacity-20": channel_capacity(20, 1e3, seed=1),
    "capacity-100": channel_capacity(100, 1e8, seed=2),
    "capacity-wideband-4": channel_capacity(4, 1e3, seed=3, noise_grows_with_bandwidth=True),
    "capacity-wideband-20": channel_capacity(20, 1e10, seed=4, noise_grows_with_bandwidth=True),
    **{f"norm-by-power-cones-{n}": norm_by_power_cones(n, seed=n) for n in (5, 50)},
    "chain-100": hanging_chain(100, 2.0),
    "chain-1000": hanging_chain(1000, 2.0),
    "chain-1000-taut": hanging_chain(1000, 1.01),
    "log-det-4": log_det(4, 1, seed=0),
    "log-det-10": log_det(10, 10, seed=1),
    "log-det-6-mixed-units": log_det(6, 1000, seed=2),
    "zero-objective": entropy_at_least(10, -0.5),
    "zero-objective-narrow": entropy_at_least(50, -1e-4),
    **{f"barely-infeasible-entropy-{n}": entropy_at_least(n, 1e-4) for n in (3, 50)},
    **{f"barely-infeasible-transport-{n}": transport_short_of_supply(n, seed=n) for n in (3, 15)},
    "barely-infeasible-balls": Hard(balls_apart, INFEASIBLE, None),
    "infeasible-on-both-sides": Hard(infeasible_on_both_sides, INFEASIBLE | UNBOUNDED, None),
    **{
        f"bounds-1e{digits}-{name}": huge_bounds(10.0**digits, cone, seed=digits)
        for digits in (8, 12, 15)
        for name, cone in {"linear": "L+", "second-order": "Q", "exponential": "EXP"}.items()
    },
    "separable-logistic-10": separable_logistic(10, 2, seed=0),
    "separable-logistic-100": separable_logistic(100, 5, seed=1),
    "square-roots-1": square_roots(1, "POW"),
    "square-roots-10": square_roots(10, "POW"),
    "square-roots-10-rotated": square_roots(10, "QR"),
    "hyperbola-attained": Hard(hyperbola((1, 1)), OPTIMAL, 2.0),
    "hyperbola-unbounded": Hard(hyperbola((-1, -1)), UNBOUNDED, None),
    "hyperbola-unattained": Hard(hyperbola((1, 0)), UNATTAINED, 0.0),
    "hyperbola-infeasible": Hard(hyperbola((1, 1), (1, 0, -1)), INFEASIBLE, None),
    "hyperbola-weakly-infeasible": Hard(hyperbola((1, 1), (1, 0, 0)), WEAKLY_INFEASIBLE, None),
    "hyperbola-one-point": Hard(hyperbola((1, 1), (1, 1, 2)), OPTIMAL, 2.0),
    "hyperbola-dual-unattained": Hard(hyperbola((1, 0), (1, 1, 2)), UNATTAINED, 1.0),
    **{f"duality-gap-{weight}": Hard(duality_gap(weight), UNATTAINED, weight) for weight in (0, 1)},
    "cubic-attained": Hard(cubic(9), OPTIMAL, 8.0),
    "cubic-dual-unattained": Hard(cubic(0), UNATTAINED, 5.0),
    "cubic-infeasible": Hard(cubic(-1), INFEASIBLE, None),
    "geometric-attained": Hard(geometric([1, 1], [[1, 0, 0], [0, 1, 0]]), OPTIMAL, -np.log(4)),
    "geometric-infeasible": Hard(geometric([1], [[0, 1], [1, 0]]), INFEASIBLE, None),
    "geometric-unattained": Hard(
        geometric([1, 1, 0], [[1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 2, -1]]), UNATTAINED, -np.log(4)
    ),
    "geometric-weakly-infeasible": Hard(
        geometric([1, 0], [[1, 0, -1], [0, 1, 0]], [[-1, 0, 1]]), WEAKLY_INFEASIBLE, None
    ),
}
