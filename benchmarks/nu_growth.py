"""How the iterations grow with the barrier parameter: section 10.3 of Akle Serrano's thesis.

Size k has 12 k variables and, as the thesis counts, nu = 8 k. The symmetric problems have 2 k
second-order cones and 6 k nonnegative variables; in the mixed ones, 2 k exponential cones take the
place of the latter. Each figure is the mean over the draws that ended with the right status. If not
all did, their number follows in brackets.
"""

import argparse
from statistics import mean

from numpy.random import default_rng

from expsolve import Result, solve
from expsolve.generators import conic

GENERATORS = {
    "optimal": conic.solvable,
    "primal_infeasible": conic.infeasible,
    "dual_infeasible": conic.unbounded,
}
SERIES = {
    "Symmetric: default": (conic.SYMMETRIC, {}),
    "ECOS": (conic.SYMMETRIC, {"method": "ecos"}),
    "first order": (conic.SYMMETRIC, {"init": "mehrotra", "corrector": "none"}),
    "Mixed: default": (conic.MIXED, {}),
    "ECOS-Exp": (conic.MIXED, {"method": "ecos-exp"}),
}


def cell(results: list[Result], status: str) -> str:
    counts = [result.iterations for result in results if result.status == status]
    average = f"{mean(counts):.1f}" if counts else "-"
    return average if len(counts) == len(results) else f"{average} ({len(counts)})"


def table_row(status: str, size: int, draws: int) -> str:
    cells = [f"`{status}`", str(8 * size)]
    for block, settings in SERIES.values():
        problems = (GENERATORS[status](default_rng(seed), size, block) for seed in range(draws))
        cells.append(cell([solve(problem, threads=1, **settings) for problem in problems], status))
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1, 5, 25, 125], metavar="K")
    parser.add_argument("--draws", type=int, default=10, metavar="N", help="problems per size")
    options = parser.parse_args()
    if min(options.draws, *options.sizes) < 1:
        parser.error("--sizes and --draws must be at least 1")
    print(f"| Status | nu | {' | '.join(SERIES)} |\n{'|---' * (2 + len(SERIES))}|")
    for status in GENERATORS:
        for size in options.sizes:
            print(table_row(status, size, options.draws), flush=True)


if __name__ == "__main__":
    main()
