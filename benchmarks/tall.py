"""Tall dense data through CVXPY: `tall.py [logistic | chebyshev] [--samples N] [--features N]`.

An iteration is compared with one `syrk` of the data, on as many threads. Its time is the median
over the log. The peak is the resident memory of the whole process, CVXPY's share included.
"""

import argparse
import os
import time

import cvxpy as cp
import numpy as np
from growth import peak_megabytes
from scipy.linalg.blas import dsyrk
from threadpoolctl import threadpool_limits

from expsolve.cvxpy import ExpSolve


def logistic(X: np.ndarray, signal: np.ndarray) -> cp.Problem:
    labels, beta = np.sign(signal), cp.Variable(X.shape[1])
    return cp.Problem(cp.Minimize(cp.sum(cp.logistic(-(labels[:, None] * X) @ beta))))


def chebyshev(X: np.ndarray, signal: np.ndarray) -> cp.Problem:
    return cp.Problem(cp.Minimize(cp.norm_inf(X @ cp.Variable(X.shape[1]) - signal)))


def syrk_seconds(X: np.ndarray, threads: int) -> float:
    times = []
    with threadpool_limits(threads):
        for _ in range(9):
            began = time.perf_counter()
            dsyrk(1.0, X.T)
            times.append(time.perf_counter() - began)
    return float(np.median(times))


def main() -> None:
    models = {"logistic": logistic, "chebyshev": chebyshev}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", nargs="?", choices=models, default="logistic")
    parser.add_argument("--samples", type=int, default=20_000, metavar="N")
    parser.add_argument("--features", type=int, default=200, metavar="N")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), metavar="N")
    arguments = parser.parse_args()
    rng, shape = np.random.default_rng(0), (arguments.samples, arguments.features)
    X = rng.standard_normal(shape)
    signal = X @ rng.standard_normal(shape[1]) / shape[1] ** 0.5 + rng.logistic(size=shape[0])
    model = models[arguments.model](X, signal)
    model.solve(solver=ExpSolve(threads=arguments.threads))
    result, syrk = model.solver_stats.extra_stats, syrk_seconds(X, arguments.threads)
    each = np.median(np.diff([line.seconds for line in result.log]))
    print(f"{result.status} in {result.iterations} iterations; peak {peak_megabytes():.0f} MB")
    print(f"set-up {result.seconds.setup:.2f} s, solve {result.seconds.solve:.2f} s")
    print(f"iteration {each:.4f} s, syrk {syrk:.4f} s, ratio {each / syrk:.1f}")


if __name__ == "__main__":
    main()
