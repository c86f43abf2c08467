"""Loops of CVXPY solves with changing parameters, beside the same loops with Clarabel.

    python benchmarks/loops.py [--solves N] [--repeats N]

The wall time is all of the loop, with CVXPY's share but not its first compilation, as the least of
the repeats, which the two solvers take in turns. The difference is the largest one between their
optimal values, relative to the larger of 1 and the value.
"""

import argparse
import time
from collections.abc import Callable
from typing import NamedTuple

import cvxpy as cp
import numpy as np

import expsolve.cvxpy  # noqa: F401


class Loop(NamedTuple):
    model: cp.Problem
    prepare: Callable[[int], None]  # sets the parameters for a solve


def backtest(solves: int, assets: int = 50, window: int = 100) -> Loop:
    """The portfolio of least entropic risk over a window of daily returns that moves on."""
    rng = np.random.default_rng(0)
    factors = rng.standard_normal((window + solves, 5)) @ rng.standard_normal((5, assets))
    history = 0.0005 + 0.004 * factors + 0.01 * rng.standard_normal(factors.shape)
    weights, returns, aversion = cp.Variable(assets), cp.Parameter((window, assets)), 50
    risk = (cp.log_sum_exp(-aversion * returns @ weights) - np.log(window)) / aversion
    limits = [cp.sum(weights) == 1, weights >= 0, weights <= 0.1]

    def prepare(day: int) -> None:
        returns.value = history[day : day + window]

    return Loop(cp.Problem(cp.Minimize(100 * risk), limits), prepare)


def control(solves: int, states: int = 12, inputs: int = 4, horizon: int = 20) -> Loop:
    """Model-predictive control of a disturbed linear system, from the state that it has reached."""
    rng = np.random.default_rng(0)
    A = np.eye(states) + 0.2 * rng.standard_normal((states, states))
    A /= np.abs(np.linalg.eigvals(A)).max()
    B, noise = rng.standard_normal((states, inputs)), 0.3 * rng.standard_normal((solves, states))
    x, u = cp.Variable((states, horizon + 1)), cp.Variable((inputs, horizon))
    state = cp.Parameter(states)
    dynamics = [x[:, 0] == state, x[:, 1:] == A @ x[:, :-1] + B @ u, u >= -0.5, u <= 0.5]

    def prepare(step: int) -> None:
        state.value = noise[step] + (x.value[:, 1] if step else 3.0)

    cost = cp.sum_squares(x) + 0.1 * cp.sum_squares(u)
    return Loop(cp.Problem(cp.Minimize(cost), dynamics), prepare)


def regularization_path(solves: int, samples: int = 200, features: int = 20) -> Loop:
    """Logistic regression with a falling weight on the 1-norm."""
    rng = np.random.default_rng(0)
    X, truth = rng.standard_normal((samples, features)), rng.standard_normal(features)
    truth[features // 2 :] = 0
    labels = np.sign(X @ truth + rng.logistic(size=samples))
    beta, weight = cp.Variable(features), cp.Parameter(nonneg=True)
    loss = cp.sum(cp.logistic(-cp.multiply(labels, X @ beta))) / samples

    def prepare(k: int) -> None:
        weight.value = 0.3 * 1e-3 ** (k / solves)

    return Loop(cp.Problem(cp.Minimize(loss + weight * cp.norm1(beta))), prepare)


def run(loop: Loop, solver: str, solves: int) -> tuple[float, float, np.ndarray]:
    """The seconds, the mean of the iterations, and the values."""
    loop.prepare(0)
    loop.model.get_problem_data(solver)
    values, iterations, began = [], 0, time.perf_counter()
    for k in range(solves):
        loop.prepare(k)
        values.append(loop.model.solve(solver=solver))
        iterations += loop.model.solver_stats.num_iters
    return time.perf_counter() - began, iterations / solves, np.array(values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--solves", type=int, default=200, metavar="N")
    parser.add_argument("--repeats", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    print(f"{'':20} expsolve s  iterations  Clarabel s  iterations  ratio  difference")
    for build in (backtest, control, regularization_path):
        runs: dict[str, list] = {"EXPSOLVE": [], "CLARABEL": []}
        for _ in range(arguments.repeats):
            for solver, done in runs.items():
                done.append(run(build(arguments.solves), solver, arguments.solves))
        ours, theirs = (min(done, key=lambda figures: figures[0]) for done in runs.values())
        difference = (np.abs(ours[2] - theirs[2]) / np.maximum(np.abs(theirs[2]), 1)).max()
        figures = "".join(f"{seconds:11.2f}{steps:12.1f} " for seconds, steps, _ in (ours, theirs))
        print(f"{build.__name__:20}{figures}{ours[0] / theirs[0]:6.2f}{difference:12.1e}")


if __name__ == "__main__":
    main()
