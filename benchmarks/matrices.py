"""Models with a large semidefinite variable, through CVXPY: `matrices.py MODEL [--order N]`.

The peak is the resident memory of the whole process. `--solver SCS` times a peer instead.
"""

import argparse

import cvxpy as cp
import numpy as np
from growth import peak_megabytes

import expsolve.cvxpy  # noqa: F401


def correlation(order: int, rng: np.random.Generator) -> cp.Problem:
    """The nearest correlation matrix, with its distance as a second-order cone."""
    C, X = rng.uniform(-1, 1, (order, order)), cp.Variable((order, order), PSD=True)
    return cp.Problem(cp.Minimize(cp.norm(X - (C + C.T) / 2, "fro")), [cp.diag(X) == 1])


def completion(order: int, rng: np.random.Generator) -> cp.Problem:
    """The matrix of least nuclear norm that has 40 % of the entries of one of rank 3."""
    M = rng.standard_normal((order, 3)) @ rng.standard_normal((3, order))
    known, X = np.nonzero(rng.random(M.shape) < 0.4), cp.Variable(M.shape)
    return cp.Problem(cp.Minimize(cp.normNuc(X)), [X[known] == M[known]])


def cut(order: int, rng: np.random.Generator) -> cp.Problem:
    """The relaxation of the largest cut of a ring with a few chords."""
    W = np.roll(np.eye(order), 1, axis=0) + (rng.random((order, order)) < 0.5 / order)
    X = cp.Variable((order, order), PSD=True)
    return cp.Problem(cp.Minimize(cp.sum(cp.multiply(W, X))), [cp.diag(X) == 1])


def main() -> None:
    models = {build.__name__: build for build in (correlation, completion, cut)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", choices=models)
    parser.add_argument("--order", type=int, default=200, metavar="N")
    parser.add_argument("--solver", default="EXPSOLVE")
    arguments = parser.parse_args()
    model = models[arguments.model](arguments.order, np.random.default_rng(0))
    model.solve(solver=arguments.solver)
    stats = model.solver_stats
    seconds = (stats.setup_time or 0) + stats.solve_time
    print(f"{model.status} {model.value:.9g} in {stats.num_iters} iterations", end=", ")
    print(f"{seconds:.2f} s, peak {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
