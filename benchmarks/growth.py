"""How time per iteration and memory grow with the number of exponential cones.

    python benchmarks/growth.py [--cones N] [--repeats N]

It solves a banded entropy problem with N / 10 cones and one with N, each time in a fresh process,
and the growth is that of the medians. The time per iteration is all of `seconds.solve`, with the
start and the final check, over the iterations. The peak is the resident memory of the whole
process, the interpreter and the problem included. It needs a Unix system.
"""

import argparse
import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from expsolve import Cone, Domain, Problem, solve

STRIDE = 4  # columns from the start of one row to that of the next
WIDTH = 8  # entries in a row
RSS_UNIT = 1 if sys.platform == "darwin" else 1024  # bytes


class Measurement(NamedTuple):
    status: str
    iterations: int
    setup_seconds: float
    iteration_seconds: float
    peak_megabytes: float


def entropy_problem(cones: int) -> Problem:
    """Maximize the sum of t, with `(1, x, t)` in exponential cones and banded equalities on x."""
    rng = np.random.default_rng(0)
    columns = np.arange(0, cones - WIDTH + 1, STRIDE)[:, None] + np.arange(WIDTH)
    m = len(columns)
    places = np.repeat(np.arange(m), WIDTH), columns.ravel()
    band = sp.csr_array((rng.uniform(0.1, 1, columns.size), places), (m, cones))
    feasible = rng.uniform(0.1, 1, cones)
    # The variables alternate: x, t, x, t, ...
    equalities = sp.kron(band, [[1.0, 0.0]], format="csr")
    members = sp.kron(sp.eye_array(cones), [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], format="csr")
    return Problem(
        np.tile([0.0, 1.0], cones),
        sp.vstack([equalities, members]),
        np.concatenate([-(band @ feasible), np.tile([1.0, 0.0, 0.0], cones)]),
        rows=Domain.product([Cone("L=", m), *[Cone("EXP")] * cones]),
        maximize=True,
    )


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * RSS_UNIT / 1e6


def measure(cones: int) -> Measurement:
    result = solve(entropy_problem(cones))
    peak = peak_megabytes()
    each = result.seconds.solve / max(result.iterations, 1)
    return Measurement(result.status, result.iterations, result.seconds.setup, each, peak)


def report(cones: int) -> Measurement:
    # A fresh process, because the peak of one never falls.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        status, iterations, setup, each, peak = found = pool.submit(measure, cones).result()
    print(f"{cones:9}{status:>14}{iterations:12}{setup:10.3f}{each:15.4f}{peak:9.0f}", flush=True)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cones", type=int, default=1_000_000, metavar="N")
    parser.add_argument("--repeats", type=int, default=3, metavar="N")
    arguments = parser.parse_args()
    cones = arguments.cones
    if arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if cones < 10 * WIDTH:
        parser.error(f"--cones must be at least {10 * WIDTH}")
    print("    cones        status  iterations  set-up s  s / iteration  peak MB")
    # In turns, so that other work slows both alike.
    runs = [(report(cones // 10)[1:], report(cones)[1:]) for _ in range(arguments.repeats)]
    small, large = np.median(runs, axis=0)
    iterations, setup, each, peak = large / small
    print(f"{'growth':>9}{iterations:25.1f}x{setup:9.1f}x{each:14.1f}x{peak:8.1f}x")


if __name__ == "__main__":
    main()
