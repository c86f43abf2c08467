"""The speed of the sparse factorization, as a share of the speed of dense products.

    python benchmarks/factorization.py [--threads N] FILE...

The matrix of each problem's sixth iteration is factored six times; the fastest counts. Its flops
are those of the exact pattern of L, without the zeros that supernodes store. The dense speed is
that of dgemm with the same number of threads, measured just before. Times are by the clock, so the
machine should be idle.
"""

import argparse
import os
import time
from pathlib import Path

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

from expsolve import read
from expsolve.base import threads
from expsolve.linalg import Analysis
from expsolve.newton.kkt import INFLATION
from expsolve.run.pipeline import Run
from expsolve.settings import Settings

ITERATIONS = 6
DENSE_ORDER, DENSE_REPEATS = 1500, 5
HEADING = f"{'file':<32}{'entries':>10}{'flops':>10}{'ms':>9}{'Gflop/s':>9}{'share':>7}"


def dense_speed(count: int) -> float:
    """In flops per second."""
    matrix = np.asfortranarray(np.random.default_rng(0).random((DENSE_ORDER, DENSE_ORDER)))
    product, times = np.empty_like(matrix), []
    with threadpool_limits(count, user_api="blas"):
        for _ in range(DENSE_REPEATS):
            start = time.perf_counter()
            dgemm(1.0, matrix, matrix, c=product, overwrite_c=True)
            times.append(time.perf_counter() - start)
    return 2 * DENSE_ORDER**3 / min(times)


def factorization(path: Path, count: int) -> tuple[float, Analysis]:
    """The seconds and the analysis of the last matrix that the solver factored."""
    with threads.limit(count), np.errstate(all="ignore"):
        run = Run(read(path), Settings(max_iter=ITERATIONS))
        run.iterate()
        factors, times = run.kkt.factors, []
        for _ in range(ITERATIONS if factors.ldl and factors.matrix.size else 0):
            start = time.perf_counter()
            factors.ldl.factor(factors.matrix.lower.data, factors.shifts, INFLATION, 1.0)
            times.append(time.perf_counter() - start)
    return min(times, default=0.0), run.kkt.analysis


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), metavar="N")
    arguments = parser.parse_args()
    dense = dense_speed(arguments.threads)
    print(f"dgemm: {dense / 1e9:.1f} Gflop/s with --threads {arguments.threads}\n{HEADING}")
    for path in arguments.files:
        seconds, analysis = factorization(path, arguments.threads)
        if not seconds:
            print(f"{path.name:<32}  needs no factorization")
            continue
        speed = analysis.flops / seconds
        print(
            f"{path.name:<32}{analysis.nonzeros:10.1e}{analysis.flops:10.1e}"
            f"{1e3 * seconds:9.1f}{speed / 1e9:9.1f}{speed / dense:7.0%}"
        )


if __name__ == "__main__":
    main()
