"""What a warm start saves after each right side changes by up to 1 %: `warm_start.py FILE...`."""

import argparse
from statistics import mean

import numpy as np

import expsolve


def perturb(problem: expsolve.Problem, rng: np.random.Generator) -> None:
    """A row's right side is its entry of b in CBF, and its limits in MPS."""
    factors = 1 + 0.01 * rng.uniform(-1, 1, len(problem.b))
    problem.b *= factors
    problem.rows.lower *= factors
    problem.rows.upper *= factors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    savings = []
    for file in parser.parse_args().files:
        problem = expsolve.read(file)
        earlier = expsolve.solve(problem)
        perturb(problem, np.random.default_rng(0))
        cold, warm = expsolve.solve(problem), expsolve.solve(problem, warm_start=earlier)
        savings.append(1 - warm.iterations / max(cold.iterations, 1))
        runs = (
            f"{name} {r.iterations:3} {r.status:17}" for name, r in (("cold", cold), ("warm", warm))
        )
        print(f"{problem.name:28}", *runs)
    print(f"saved on average: {mean(savings):.0%}")


if __name__ == "__main__":
    main()
