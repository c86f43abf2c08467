"""The speed of the sparse factorization, as a share of the speed of dense products.

    python benchmarks/factorization.py [--threads N] FILE...

Each problem is solved for a few iterations, and the fastest of its factorizations counts. Its flops
are those of the exact pattern of L, without the zeros that supernodes store. The dense speed is
that of dgemm with the same number of threads, measured just before. Times are by the clock, so the
machine should be idle.
"""

import argparse
import os
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.linalg.blas import dgemm
from threadpoolctl import threadpool_limits

from expsolve import read, solve
from expsolve.base.arrays import Floats, Indices
from expsolve.linalg import LDL, Analysis

ITERATIONS = 6
DENSE_ORDER, DENSE_REPEATS = 1500, 5
HEADING = f"{'file':<32}{'entries':>10}{'flops':>10}{'ms':>9}{'Gflop/s':>9}{'share':>7}"


def dense_speed(threads: int) -> float:
    """In flops per second."""
    matrix = np.asfortranarray(np.random.default_rng(0).random((DENSE_ORDER, DENSE_ORDER)))
    product, times = np.empty_like(matrix), []
    with threadpool_limits(threads, user_api="blas"):
        for _ in range(DENSE_REPEATS):
            start = time.perf_counter()
            dgemm(1.0, matrix, matrix, c=product, overwrite_c=True)
            times.append(time.perf_counter() - start)
    return 2 * DENSE_ORDER**3 / min(times)


def factorizations(path: Path, threads: int) -> list[tuple[float, Analysis]]:
    """The seconds and the analysis of each factorization that the solver makes."""
    found = []

    class TimedLDL(LDL):
        def __init__(self, analysis: Analysis, signs: Indices) -> None:
            super().__init__(analysis, signs)
            self.analysis = analysis

        def factor(self, values: Floats, shift: Floats, inflation: float, boost: float) -> int:
            start = time.perf_counter()
            corrected = super().factor(values, shift, inflation, boost)
            found.append((time.perf_counter() - start, self.analysis))
            return corrected

    with patch("expsolve.newton.factors.LDL", TimedLDL):
        solve(read(path), max_iter=ITERATIONS, threads=threads)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--threads", type=int, default=os.cpu_count(), metavar="N")
    arguments = parser.parse_args()
    dense = dense_speed(arguments.threads)
    print(f"dgemm: {dense / 1e9:.1f} Gflop/s with --threads {arguments.threads}\n{HEADING}")
    for path in arguments.files:
        found = factorizations(path, arguments.threads)
        if not found:
            print(f"{path.name:<32}  needs no factorization")
            continue
        seconds, analysis = min(found, key=lambda timed: timed[0])
        speed = analysis.flops / seconds
        print(
            f"{path.name:<32}{analysis.nonzeros:10.1e}{analysis.flops:10.1e}"
            f"{1e3 * seconds:9.1f}{speed / 1e9:9.1f}{speed / dense:7.0%}"
        )


if __name__ == "__main__":
    main()
